import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { marked } from 'marked';
import { ROOT } from '../support/needs.js';

const markdownIn = (folder) =>
  readdirSync(join(ROOT, folder))
    .filter((file) => file.endsWith('.md'))
    .map((file) => join(folder, file));

/** The README and the manual, from the project's root. */
export const PAGES = [...markdownIn('.'), ...markdownIn('docs')];

/** A page's Markdown tokens of the given types, at any depth. */
export function tokensOf(page, ...types) {
  const found = [];
  marked.walkTokens(marked.lexer(readFileSync(join(ROOT, page), 'utf8')), (token) => {
    if (types.includes(token.type)) found.push(token);
  });
  return found;
}

/** The code blocks of all pages in the given languages. */
export function blocksIn(...languages) {
  return PAGES.flatMap((page) =>
    tokensOf(page, 'code')
      .filter(({ lang }) => languages.includes(lang?.toLowerCase()))
      .map(({ text, lang }, i) => ({ page, number: i + 1, text, lang })),
  );
}
