aspects:
  - use: ./aspects.js#trace
    pointcut: 'Vault.#* || function(parse*)'
  - use: ./aspects.js#officeHours
    pointcut: 'Vault.#open'
    required: true
weave:
  include: ['src/**']
