import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { TestProject } from 'vitest/node';
import { isBuilt } from '../../.build/stamp.mjs';

const root = resolve(import.meta.dirname, '../..');

/**
 * Packs the package and unpacks it outside the checkout, beside links to the dependencies that it declares, to
 * NestJS, and to no others. That needs no network. The integration suite also has npm itself install it.
 */
export default function pack(project: TestProject) {
  const consumer = realpathSync(mkdtempSync(join(tmpdir(), 'heddle-')));
  // The script is the build.
  const flags = ['--silent', `--ignore-scripts=${isBuilt()}`, '--pack-destination', consumer];
  execFileSync('npm', ['pack', ...flags], { cwd: root, stdio: 'inherit' });
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const tarball = join(consumer, `heddle-${manifest.version}.tgz`);
  const installed = join(consumer, 'node_modules/heddle');
  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', tarball, '-C', installed, '--strip-components=1']);
  for (const name of [
    ...Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
    '@types/node',
    '@nestjs',
  ]) {
    const link = join(consumer, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(root, 'node_modules', name), link, 'junction');
  }
  project.provide('consumer', consumer);
  project.provide('tarball', tarball);
  return () => rmSync(consumer, { recursive: true, force: true });
}
