import { afterEach, beforeEach, expect, it, vi } from 'vitest';

let sources: string[];
let refusal: Error | undefined;

/** A Heddle that has generated nothing yet. */
async function load() {
  vi.resetModules();
  const modules = { ...(await import('heddle')), ...(await import('heddle/tsyringe')), ...(await import('tsyringe')) };
  const construct = (target: FunctionConstructor, args: string[]) => {
    sources.push(args.join());
    if (refusal) throw refusal;
    return new target(...args);
  };
  vi.stubGlobal('Function', new Proxy(Function, { construct, apply: (target, _, args) => construct(target, args) }));
  return modules;
}

const defineService = () =>
  class Service {
    add(a: number, b: number) {
      return a + b;
    }
  };

beforeEach(() => void ([sources, refusal] = [[], undefined]));
beforeEach(() => void vi.stubEnv('HEDDLE_CODEGEN', undefined));

afterEach(() => void vi.unstubAllGlobals().unstubAllEnvs());

it('generates code once for an aspect, however many classes it is woven into, and runs that code', async () => {
  const { around, weave } = await load();
  const doubling = around('add', (jp) => 2 * (jp.proceed() as number));
  for (let count = 0; count < 20; count++) {
    const Service = weave(defineService(), doubling).target;
    expect(new Service().add(count, 1)).toBe(2 * count + 2);
    expect(sources).toEqual([expect.stringContaining(String(Service.prototype.add))]);
  }
});

it("lets no text of the user's into generated source", async () => {
  const { After, Around, Aspect, Before, afterReturning, weave } = await load();
  const seen: string[] = [];
  const name = "zebra'`${zebra}*/\n";
  @Aspect({ name: 'zebraAspect' })
  class Zebra {
    @Before('zebra*', { name }) zebraBefore() {
      seen.push('zebra before');
    }
    @After(/zebra/) zebraAfter() {}
    @Around('ZebraBase.*') zebraAround(jp: any) {
      return jp.proceed();
    }
  }
  class ZebraBase {
    async zebraInherited(zebraParam: string) {
      return zebraParam;
    }
  }
  class ZebraService extends ZebraBase {
    [name]() {}
  }
  const zebraLength = Object.defineProperty(function () {}, 'length', { value: 'zebra' });
  Object.assign(ZebraService.prototype, { zebraLength });
  weave(
    ZebraService,
    Zebra,
    afterReturning('*', function zebraFunction() {}),
  );
  const service: any = new ZebraService();
  await Promise.all([service[name](), service.zebraInherited('zebra'), service.zebraLength()]);
  expect(seen).toHaveLength(3);
  expect(sources).toHaveLength(3);
  expect(sources.join()).not.toMatch(/zebra/i);
});

it('generates nothing for a request, even one that brings advice of its own', async () => {
  const { ASPECT, Aspect, Before, Lifecycle, before, container, weaveContainer } = await load();
  let calls = 0;
  @Aspect()
  class Audit {
    @Before('add') note() {
      calls++;
    }
  }
  const Service = defineService();
  const root = container.createChildContainer().register(ASPECT, Audit, { lifecycle: Lifecycle.ContainerScoped });
  const weaving = weaveContainer(root);
  const serve = (weight: number) => {
    const advice = before('add', () => void (calls += weight));
    root.createChildContainer().registerInstance(ASPECT, advice).resolve(Service).add(1, 2);
  };
  serve(10);
  expect(sources.splice(0)).not.toEqual([]);
  for (let request = 0; request < 50; request++) serve(100);
  expect({ calls, sources }).toEqual({ calls: 11 + 50 * 101, sources: [] });
  weaving.unweave();
});

it.each([
  ['the environment', () => vi.stubEnv('HEDDLE_CODEGEN', 'off')],
  ['a global', () => vi.stubGlobal('HEDDLE_CODEGEN', 'off')],
])('never calls Function once %s has switched generation off', async (_, switchOff) => {
  switchOff();
  const { around, weave } = await load();
  const Service = weave(
    defineService(),
    around('add', (jp) => -(jp.proceed() as number)),
  ).target;
  expect({ result: new Service().add(1, 2), sources }).toEqual({ result: -3, sources: [] });
});

it('tries only once where generation is refused, and still runs the advice', async () => {
  const { before, after, weave } = await load();
  refusal = new EvalError('refused by policy');
  const seen: string[] = [];
  for (const kind of [before, after]) {
    const Service = weave(
      defineService(),
      kind('add', () => void seen.push(kind.name)),
    ).target;
    expect(new Service().add(1, 2)).toBe(3);
  }
  expect(seen).toEqual(['before', 'after']);
  expect(sources).toHaveLength(1);
});

it('does not take a fault in the generated source for a refusal', async () => {
  const { before, weave } = await load();
  const call = () =>
    new (weave(
      defineService(),
      before('add', () => {}),
    ).target)().add(1, 2);
  refusal = new SyntaxError('a fault in the generator');
  expect(call).toThrow(refusal);
  refusal = undefined;
  expect([call(), sources.length]).toEqual([3, 2]);
});
