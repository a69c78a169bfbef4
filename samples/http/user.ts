export interface User {
  readonly name: string;
  readonly roles: readonly string[];
}

export const USER = Symbol('user');

const USERS_BY_TOKEN = new Map<string | undefined, User>([
  ['Bearer admin-token', { name: 'admin', roles: ['reader', 'writer'] }],
  ['Bearer reader-token', { name: 'reader', roles: ['reader'] }],
]);

export function userFor(authorization: string | undefined): User {
  return USERS_BY_TOKEN.get(authorization) ?? { name: 'anonymous', roles: [] };
}
