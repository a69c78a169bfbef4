import Ajv from 'ajv';

const ajv = new Ajv({ allErrors: true, useDefaults: true, code: { source: true } });
ajv.addKeyword({ keyword: 'even', type: 'number', validate: (_, n) => n % 2 === 0 });
const validate = ajv.compile({
  type: 'object',
  required: ['id'],
  properties: {
    id: { type: 'integer', even: true },
    tags: { type: 'array', uniqueItems: true, default: [] },
    next: { $ref: '#' },
  },
  additionalProperties: false,
});
for (const data of [{ id: 2 }, { id: 3, tags: [1, 1] }, { next: { other: 1 } }]) {
  console.log(validate(data), JSON.stringify(data), ajv.errorsText(validate.errors));
}
console.log(String(validate));
