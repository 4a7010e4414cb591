import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseAllDocuments, visit } from 'yaml';
import { commandAt } from '../../dist/cli/command-files.js';
import { cli } from '../support/cli.js';
import { ROOT } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { settingsOf } from '../support/settings.js';
import { blocksIn } from './pages.js';

/** slimts where a shell, cron, systemd or a Dockerfile would run it, up to the end of the command. */
const CALL =
  /(?:^\s*(?:\$ |RUN |ExecStart=)?|[&|;] |\bnpx |\bexec |\w+=(?:'[^']*'|"[^"]*"|\S*) +)(?:(?:\S*\/)?slimts|node bin\/run\.js) +((?:'[^']*'|"[^"]*"|(?! \d?>| #)[^\n&|;'"])+)/gm;

/** The words after `slimts`, for each time that a script runs it. */
function callsIn(script) {
  const joined = script.replaceAll(/\\\n\s*/g, ' ').replaceAll(/^\s*#.*/gm, '');
  return [...joined.matchAll(CALL)].map(([, line]) =>
    line.match(/(?:'[^']*'|"[^"]*"|[^\s'"])+/g).map((word) => word.replaceAll(/'([^']*)'|"([^"]*)"/g, '$1$2')),
  );
}

/** The steps of a CI job, and the containers of a manifest whose image has slimts as its entry point. */
function callsInYaml(text) {
  const calls = [];
  for (const document of parseAllDocuments(text)) {
    visit(document, {
      Map(_, map) {
        const { run, image, command = ['slimts'], args = [] } = map.toJS(document);
        if (typeof run === 'string') calls.push(...callsIn(run));
        const [program, ...words] = [command, args].flat().map(String);
        if (image && program === 'slimts' && words.length > 0) calls.push(words);
      },
    });
  }
  return calls;
}

const calls = [
  ...blocksIn('sh', 'shell', 'bash', 'crontab', 'ini', 'dockerfile', 'yaml'),
  { page: 'Dockerfile', text: readFileSync(join(ROOT, 'Dockerfile'), 'utf8') },
  { page: 'scripts/start.js', text: readFileSync(join(ROOT, 'scripts/start.js'), 'utf8').split('Try next')[1] },
].flatMap(({ page, text, lang }) =>
  (lang === 'yaml' ? callsInYaml : callsIn)(text.replace('`);', '')).map((words) => [page, words.join(' '), words]),
);

test('commands are found wherever a script runs them', () => {
  const script = `slimts train --model 'a b' \\\n  --steps 1 # slimts no\nA='{"b": 1}' slimts eval > log && bin/slimts nets
    npm install slimts --global`;
  expect(callsIn(script)).toEqual([['train', '--model', 'a b', '--steps', '1'], ['eval'], ['nets']]);
  expect(callsInYaml('- run: npx slimts eval\n- { image: x, args: [train, --steps, 5] }')).toEqual([
    ['eval'],
    ['train', '--steps', '5'],
  ]);
});

test.each(calls)('%s: slimts %s', async (_page, _line, words) => {
  const name = commandAt(words);
  if (name && !words.includes('--help')) {
    // A variable of the shell could hold any value. A settings file has only to be there.
    const argv = words.slice(name.split(' ').length).map((word) => word.replace(/(^|=)\$[\w{}()]+$/, '$11'));
    const files = argv.includes('--config') ? { [argv[argv.indexOf('--config') + 1]]: '{}' } : {};
    await expect(settingsOf([name, ...argv], { files })).resolves.toHaveProperty('options');
  } else {
    // Help and completion belong to oclif, which is asked itself.
    const env = { HOME: scratch(), XDG_CACHE_HOME: scratch() };
    expect(await cli(words, { env })).toMatchObject({ code: 0 });
  }
});
