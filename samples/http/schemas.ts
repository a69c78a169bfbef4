import * as v from 'valibot';

export const flavour = v.pipe(v.string(), v.minLength(2, 'is too short'));
