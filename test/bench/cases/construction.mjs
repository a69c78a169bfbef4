/** The cost of making objects: under `deep`, and as a graph from a container. By hand, the same functions are wrapped. */

import { compare } from '../report.mjs';
import { defineClass, loadHeddle, note, steadyCost } from '../subjects.mjs';

const kept = { last: undefined };

globalThis.noting = (original) =>
  function (a) {
    note(1);
    return original.call(this, a);
  };

function defineService(name, { isWoven, hasArrows, needs = 0 }) {
  const ids = Array.from({ length: needs }, (_, at) => `need${at}`);
  const arrow = (field) => `${field} = ${isWoven ? '' : 'noting'}((a) => a + this.id);`;
  const type = defineClass(name, [
    'id = 1; label = "service";',
    ...(hasArrows ? ['workA', 'workB'].map(arrow) : []),
    `constructor(${ids}) { ${ids.map((id) => `this.${id} = ${id};`).join(' ')} }`,
    `work(a) { this.last = a; return a ${ids.map((id) => `+ this.${id}.work(a)`).join(' ')}; }`,
  ]);
  if (!isWoven) type.prototype.work = globalThis.noting(type.prototype.work);
  return type;
}

const advice = async () => (await loadHeddle()).before('work*', () => note(1));

const deep = (hasArrows) => async (isWoven) => {
  const plain = defineService('Entity', { isWoven, hasArrows });
  const Entity = isWoven ? (await loadHeddle()).Weave({ deep: true, aspects: await advice() })(plain) : plain;
  return steadyCost(() => (kept.last = new Entity())[hasArrows ? 'workA' : 'work'](1), 50_000, 1);
};

/** Twenty transients, three levels deep. With arrows, every fourth has two. */
async function graph(isWoven, hasArrows) {
  await import('reflect-metadata');
  const { container, injectable } = await import('tsyringe');
  let count = 0;
  const service = (needs) => {
    const type = defineService(`Service${count}`, {
      isWoven,
      hasArrows: hasArrows && count % 4 === 0,
      needs: needs.length,
    });
    count++;
    Reflect.defineMetadata('design:paramtypes', needs, type);
    injectable()(type);
    return type;
  };
  const Root = service([3, 4, 4, 4].map((length) => service(Array.from({ length }, () => service([])))));
  if (isWoven) (await loadHeddle('tsyringe')).weaveContainer(container, await advice());
  return () => container.resolve(Root);
}

const resolving = (hasArrows) => async (isWoven) => {
  const resolve = await graph(isWoven, hasArrows);
  return steadyCost(() => (kept.last = resolve()), 2000, 0);
};

async function calling(isWoven) {
  const roots = Array.from({ length: 32 }, await graph(isWoven, false));
  let turn = 0;
  return steadyCost(() => roots[turn++ & 31].work(1), 50_000, 20);
}

export default Object.entries({
  'new under deep': deep(false),
  'new under deep, two arrow fields': deep(true),
  'resolving a graph of 20': resolving(false),
  'resolving a graph of 20, with arrow fields': resolving(true),
  '20 calls through a resolved graph': calling,
}).map(([name, measure]) => ({
  name,
  once: 3,
  contenders: { hand: () => measure(false), heddle: () => measure(true) },
  rows: ({ hand, heddle }) => [compare(name, heddle.ns, ['by hand', hand.ns])],
}));
