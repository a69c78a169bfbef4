import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** What to do with a message from a client: pass it on, or break the connection in one of these ways. */
export type Verdict = 'pass' | 'cut before' | 'cut after' | 'silence after';

/** A proxy on loopback, in front of a server that the test has started. */
export async function startProxy({ host, port }: { host: string; port: number }) {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host, port, noDelay: true });
    const close = () => [client, upstream].forEach((each) => (each.destroy(), sockets.delete(each)));
    let verdict: Verdict = 'pass';
    for (const each of [client, upstream]) sockets.add(each.on('error', close));
    client.on('close', close).on('data', (data) => {
      if (verdict !== 'pass') return;
      verdict = proxy.judge(data.toString('latin1'));
      if (verdict === 'cut before') close();
      else upstream.write(data);
    });
    upstream.on('close', () => client.end());
    upstream.on('data', (data) => {
      if (verdict === 'pass') client.write(data);
      else if (verdict === 'cut after') close();
    });
  });
  await once(server.listen(0, host), 'listening');
  const proxy = {
    port: (server.address() as AddressInfo).port,
    judge: (_message: string): Verdict => 'pass',
    cutAll: () => sockets.forEach((each) => each.destroy()),
    close: () => (proxy.cutAll(), once(server.close(), 'close')),
  };
  return proxy;
}
