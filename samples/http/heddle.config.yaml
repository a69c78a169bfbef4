pointcuts:
  reads: '*Resource.get*Fizz*'
  writes: '*Resource.upsert*'
aspects:
  - use: ./authorization.js#Authorization
    required: true
rules:
  - { pointcut: '*Resource.*Fizz*', advisedBy: Authorization }
