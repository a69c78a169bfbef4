import OpenAI from 'openai';

const CHUNK = { id: 'c', choices: [{ index: 0, delta: { role: 'assistant', content: 'hi' }, finish_reason: 'stop' }] };

async function fetch(url, { body }) {
  const { model, stream } = JSON.parse(body ?? '{}');
  if (model === 'absent') return Response.json({ error: { message: 'no such model' } }, { status: 404 });
  if (stream) return new Response(`data: ${JSON.stringify(CHUNK)}\n\ndata: [DONE]\n\n`);
  if (String(url).endsWith('/models')) return Response.json({ object: 'list', data: [{ id: 'one' }, { id: 'two' }] });
  return Response.json(
    { choices: [{ message: { role: 'assistant', content: 'hello' } }] },
    { headers: { 'x-request-id': 'r1' } },
  );
}

const client = new OpenAI({ apiKey: 'unused', baseURL: 'http://openai.invalid/v1', fetch, maxRetries: 0 });
const messages = [{ role: 'user', content: 'hi' }];
const ask = (options) => client.chat.completions.create({ model: 'one', messages, ...options });

const answer = await ask();
console.log(answer.choices[0].message.content, answer._request_id);
const { data, response } = await ask().withResponse();
console.log(data.choices.length, response.status);
console.log(await (await ask().asResponse()).text());
for await (const chunk of await ask({ stream: true })) console.log(chunk.choices[0].delta.content);
console.log(await ask({ model: 'absent' }).catch((error) => error instanceof OpenAI.NotFoundError));
console.log(
  await ask({ model: 'absent' })
    .withResponse()
    .catch(({ status }) => status),
);
for await (const { id } of client.models.list()) console.log(id);
console.log((await client.chat.completions.parse({ model: 'one', messages })).choices[0].message.content);
console.log(await client.chat.completions.stream({ model: 'one', messages }).finalContent());
