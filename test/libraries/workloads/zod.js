import { z } from 'zod';

const Tree = z.lazy(() => z.object({ name: z.string().min(2).trim(), children: z.array(Tree).default([]) }));
const Order = z.object({
  email: z.email(),
  count: z.coerce.number().int().positive(),
  payment: z.discriminatedUnion('kind', [z.object({ kind: z.literal('card') }), z.object({ kind: z.literal('cash') })]),
  tree: Tree.optional(),
});
const good = { email: 'a@example.com', count: '2', payment: { kind: 'card' }, tree: { name: 'root' } };
for (const input of [good, { ...good, count: -1, email: 'a' }, { ...good, payment: {} }, null]) {
  const { data, error } = Order.safeParse(input);
  console.log(JSON.stringify(data), error && z.prettifyError(error), error instanceof z.ZodError);
}
console.log(
  await z
    .string()
    .refine(async (text) => text === 'a')
    .transform((text) => [text])
    .parseAsync('a'),
);
console.log(JSON.stringify(z.toJSONSchema(Order.omit({ tree: true }))), Order instanceof z.ZodObject);
