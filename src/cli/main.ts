#!/usr/bin/env node

import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { HeddleError } from '../errors.js';
import { ownManifest } from '../transform/own-package.js';
import { check, FORMATS, type CheckOptions } from './check.js';
import { CommandError } from './command-error.js';
import { explain, type ExplainOptions } from './explain.js';
import { Terminal } from './output/terminal.js';

const MAX_TIMEOUT = 86_400;
const EPILOGUE = `
The modules are imported, so their top-level code runs, as does that of the
config's aspects. What they print goes to stderr.

Exit codes: 0 clean, 1 findings, 2 a wrong call or a module that does not load.`;

const program = new Command('heddle')
  .description('Shows and checks which advice runs where.')
  .version(ownManifest().version)
  .addHelpText('afterAll', EPILOGUE)
  .configureOutput({ outputError: (text) => new Terminal(process.stderr).lines(text.trimEnd()) })
  .showHelpAfterError('Run heddle --help to see the commands, and heddle help <command> for their options.')
  .exitOverride();

function command(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument(
      '<modules...>',
      'files, folders or globs to import; file#name also calls that export; !glob leaves some out',
    )
    .option('--config <file>', 'the config (default: the nearest heddle.config.*)')
    .option('--tsconfig <file>', 'the tsconfig (default: the nearest to each file)')
    .option('--timeout <seconds>', 'how long the modules may take to load', parseSeconds, 120)
    .option('--json', 'print JSON, for programs');
}

function parseSeconds(text: string): number {
  const seconds = Number(text);
  if (seconds > 0 && seconds <= MAX_TIMEOUT) return seconds;
  throw new InvalidArgumentError(`Give a number of seconds, above 0 and up to ${MAX_TIMEOUT}.`);
}

command('explain', 'list each class, its members, and their advice from the outside in')
  .option('--why <Class.member>', 'show which part of each pointcut held or failed')
  .addOption(new Option('--advised', 'list only the members that advice selects').conflicts(['all', 'why']))
  .addOption(new Option('--all', 'list the classes that have no advice too').conflicts('why'))
  .option('--pointcut <expression>', 'list the members that a pointcut would select')
  .addOption(
    new Option('--html [file]', 'write a searchable page, to the file or to stdout').conflicts(['json', 'why']),
  )
  .action((patterns: string[], options: ExplainOptions) => explain(patterns, options));

command('check', "fail on advice that would not run, on the config's rules, and on changes from heddle.lock")
  .addOption(
    new Option('--format <format>', 'print for a terminal, for programs, or for a pull request')
      .choices(FORMATS)
      .conflicts('json'),
  )
  .option('--update', 'write the lock')
  .option('--lock <file>', 'the lock (default: heddle.lock beside the config, or else package.json)')
  .action(async (patterns: string[], options: CheckOptions) => {
    process.exitCode = await check(patterns, options);
  });

// A reader such as head may stop early, which changes nothing about the outcome.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = 2;
});

program.parseAsync().catch((error: unknown) => {
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
  if (!(error instanceof CommanderError)) {
    const isExpected = error instanceof CommandError || error instanceof HeddleError;
    new Terminal(process.stderr).lines(`heddle: ${isExpected ? error.message : String((error as Error).stack)}`);
  }
});
