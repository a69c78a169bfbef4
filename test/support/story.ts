/** The story in plain JavaScript, all three ways, as files for a project that has installed the package. */

const AUTHORIZATION = `
const { before } = require('heddle');
exports.authorize = before('*Fizz*', ({ args: [credential] }) => {
  if (credential !== 'open sesame') throw new Error('refused');
});`;

const STORY = `
function tell(resource) {
  const outcomes = [() => resource.getAllFizzes('open sesame'), () => resource.getAllFizzes('guess'), () => resource.considerTheLillies()];
  console.log(outcomes.map((call) => { try { return call(); } catch (error) { return error.message; } }).join());
}
const define = (Base) => class FizzResource extends Base { getAllFizzes() { return 'fizzes'; } };
const base = () => class AuthorizingResource { considerTheLillies() { return 'lillies'; } };

tell(new (define(Weave({ aspects: authorize, deep: true })(base())))());
const app = container.createChildContainer().register(ASPECT, { useValue: authorize });
weaveContainer(app);
tell(app.resolve(define(base())));
loadConfig().then((config) => tell(weaveContainer(container.createChildContainer(), config).target.resolve(define(base()))));`;

const IMPORTS = {
  Weave: 'heddle',
  'ASPECT, weaveContainer': 'heddle/tsyringe',
  loadConfig: 'heddle/config',
  container: 'tsyringe',
  authorize: './authorization.cjs',
};
const lines = (line: (names: string, from: string) => string) =>
  Object.entries(IMPORTS)
    .map(([names, from]) => line(names, from))
    .join('\n');

export const storyFiles = {
  'authorization.cjs': AUTHORIZATION,
  'heddle.config.yaml': 'aspects:\n  - use: ./authorization.cjs#authorize\n',
  'story.mjs': lines((names, from) => `import { ${names} } from '${from}';`) + STORY,
  'story.cjs': lines((names, from) => `const { ${names} } = require('${from}');`) + STORY,
};

export const storyOutput = 'fizzes,refused,lillies\n'.repeat(3);
