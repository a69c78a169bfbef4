// Compares each entry's public API with its report in docs/api-report, or with --update rewrites the reports.

import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { entries, root } from '../.build/project.mjs';

const packageJsonFullPath = join(root, 'package.json');
const reportFolder = join(root, 'docs/api-report');
const reportTempFolder = mkdtempSync(join(tmpdir(), 'heddle-api-'));
mkdirSync(reportFolder, { recursive: true });

for (const { subpath, name } of entries.filter(({ isPublic }) => isPublic)) {
  const mainEntryPointFilePath = join(root, `dist/node/${name}.d.cts`);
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
