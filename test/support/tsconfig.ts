/** The tsconfig.json of a strict user's project. */
export function tsconfig(convention: 'legacy' | 'standard', more = {}): string {
  const isLegacy = convention === 'legacy';
  const decorators = { experimentalDecorators: isLegacy, emitDecoratorMetadata: isLegacy };
  const compilerOptions = { target: 'ES2022', module: 'NodeNext', strict: true, types: ['node'], skipLibCheck: true };
  return JSON.stringify({ compilerOptions: { ...compilerOptions, ...decorators, ...more } });
}
