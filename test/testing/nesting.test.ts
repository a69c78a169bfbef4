import 'reflect-metadata';
import { Advise, Aspect, Before, Weave, around, before, weave, type JoinPoint } from 'heddle';
import { restoreAll, spy } from 'heddle/testing';
import { weaveContainer } from 'heddle/tsyringe';
import { container } from 'tsyringe';
import { afterEach, describe, expect, it } from 'vitest';
import { recorder } from '../support/index.js';
import { failed, Service } from './support.js';

afterEach(restoreAll);

@Aspect()
class Authorization {
  @Before('send')
  authorize({ args: [user] }: JoinPoint) {
    if (user !== 'admin') throw new Error('refused');
  }
}

const retryOnce = around('send', (jp) => {
  try {
    return jp.proceed();
  } catch {
    return jp.proceed();
  }
});

describe('a spy among other advice', () => {
  it.each(['class', 'object'])('on the %s leaves a stubbed method authorized and retried', (kind) => {
    @Weave(Authorization, retryOnce)
    class Guarded extends Service {}
    const service = new Guarded();
    const s = spy<Service>((kind === 'class' ? Guarded : service) as Service);
    s.on('send').times(2).throws(new Error('busy')).returns('fake');

    expect(() => service.send('guest')).toThrow('refused');
    expect(service.send('admin')).toBe('fake');
    s.verify();
  });

  it('is inside advice of any order and any source, even that which comes later', () => {
    const { mark, take } = recorder();
    const last = { order: Infinity };
    class Mailer {
      @Advise(mark('member', '*', last))
      send() {
        return 'real';
      }
    }
    spy(Mailer).on('send').returns('fake');
    const scope = container.createChildContainer();
    weaveContainer(scope, mark('container', 'send', last));
    const mailer = scope.resolve(Mailer);
    weave(mailer, mark('object', '*', last));

    expect(mailer.send()).toBe('fake');
    expect(take()).toEqual(['container:send', 'object:send', 'member:send']);
  });

  it('sees the arguments as outer advice has left them', () => {
    const service = new Service();
    const s = spy(service);
    weave(
      service,
      before('send', (jp) => void (jp.args = ['changed'])),
    );
    service.send('given');
    expect(s.calls('send')[0]!.args).toEqual(['changed']);
  });
});

describe('several spies on one member', () => {
  it('all see a call that one of them stubs', () => {
    const service = new Service();
    const [onClass, onObject] = [spy(Service), spy(service)];
    onClass.on('send').returns('fake');
    onObject.on('send').with('root').never();

    expect(service.send('guest')).toBe('fake');
    expect(onObject.calls('send')[0]!.outcome).toEqual({ status: 'returned', value: 'fake' });
    expect(failed(() => service.send('root'))).toContain('expected no calls');
    onClass.verify();
  });

  it('give the answer that was declared first', () => {
    const [service, other] = [new Service(), new Service()];
    const [onClass, onObject] = [spy(Service), spy(service)];
    onObject.on('send').returns('object');
    onClass.on('send').returns('class', 'class again');

    expect([service.send(), other.send()]).toEqual(['object', 'class']);
    onObject.restore();
    expect(service.send()).toBe('class again');
  });
});
