// Compares each entry's public API with its report in docs/api-report, or with --update rewrites the reports.

import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const root = resolve(import.meta.dirname, '..');
const packageJsonFullPath = join(root, 'package.json');
const { exports } = JSON.parse(readFileSync(packageJsonFullPath, 'utf8'));
const reportFolder = join(root, 'docs/api-report');
const reportTempFolder = mkdtempSync(join(tmpdir(), 'heddle-api-'));
mkdirSync(reportFolder, { recursive: true });

for (const [subpath, file] of Object.entries(exports)) {
  if (!file.endsWith('.js') || subpath.startsWith('./internal/')) continue;
  const mainEntryPointFilePath = join(root, file.replace(/\.js$/, '.d.ts'));
  const compilerOptions = { module: 'NodeNext', target: 'ESNext', types: ['node'], skipLibCheck: true, strict: true };
  const silent = { default: { logLevel: 'none' } };
  const configObject = {
    projectFolder: root,
    mainEntryPointFilePath,
    newlineKind: 'lf',
    compiler: { overrideTsconfig: { compilerOptions, files: [mainEntryPointFilePath] } },
    apiReport: {
      enabled: true,
      reportFileName: subpath.slice(2) || 'heddle',
      reportFolder,
      reportTempFolder,
      includeForgottenExports: true,
    },
    // typedoc checks the comments.
    messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
  };
  const config = ExtractorConfig.prepare({ configObject, packageJsonFullPath });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: process.argv.includes('--update'),
    printApiReportDiff: true,
    messageCallback: (message) => (message.handled = message.logLevel === 'info'),
  });
  if (!succeeded) process.exitCode = 1;
}

rmSync(reportTempFolder, { recursive: true });
if (process.exitCode) console.error('The public API has changed. If that is meant, run: npm run api');
