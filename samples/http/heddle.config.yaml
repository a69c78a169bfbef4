pointcuts:
  reads: '*Resource.get*Fizz*'
  writes: '*Resource.upsert*'
aspects:
  - use: ./authorization.js#Authorization
    required: true
  - use: validate
    pointcut: 'writes()'
    options: { args: { flavour: { use: './schemas.js#flavour' } } }
  - use: rateLimit
    pointcut: 'reads() || writes()'
    options: { limit: 100, window: 1000 }
  - use: cache
    pointcut: 'FizzStore.list'
    options: { namespace: fizzes, ttl: 60000 }
  - use: evict
    pointcut: 'FizzStore.save'
    options: { namespace: fizzes }
  - use: timeout
    pointcut: 'within(FizzStore)'
    options: { ms: 5000 }
rules:
  - { pointcut: '*Resource.*Fizz*', advisedBy: Authorization }
