pointcuts:
  fizz: '/fizz/i'
aspects:
  - use: ./authorization.js#Authorization
    pointcut: 'fizz() && within(AuthorizingResource+)'
    required: true
