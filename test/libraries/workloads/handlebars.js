import Handlebars from 'handlebars';

Handlebars.registerHelper('loud', (text) => new Handlebars.SafeString(`<b>${text}</b>`));
Handlebars.registerPartial('item', '{{@index}}: {{loud name}} {{note}}');
const source = '{{#each items}}{{> item}}{{#unless @last}}, {{/unless}}{{else}}none{{/each}}';
const render = Handlebars.compile(source);
console.log(render({ items: [{ name: 'a', note: '<i>' }, { name: 'b' }] }), render({}));
console.log(Handlebars.precompile(source));
try {
  Handlebars.compile('{{#if}}{{/each}}')();
} catch (error) {
  console.log(error instanceof Handlebars.Exception, error.message);
}
