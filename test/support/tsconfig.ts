/** The tsconfig.json of a strict user's project. */
export function tsconfig(convention: 'legacy' | 'standard', more = {}): string {
  const isLegacy = convention === 'legacy';
  const decorators = { experimentalDecorators: isLegacy, emitDecoratorMetadata: isLegacy };
  const compilerOptions = { target: 'ES2022', module: 'NodeNext', strict: true, types: ['node'], skipLibCheck: true };
  // Where a test has the declarations of packages checked, TypeScript's own are still not its subject.
  return JSON.stringify({ compilerOptions: { ...compilerOptions, skipDefaultLibCheck: true, ...decorators, ...more } });
}
