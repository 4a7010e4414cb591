import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/needs.js';
import { PAGES, tokensOf } from './pages.js';

const plainText = (token) => token.tokens?.map(plainText).join('') ?? token.text;

/** The anchors that GitHub gives a page's headings. A repeated one is numbered. */
function anchorsOf(page) {
  const slugs = tokensOf(page, 'heading').map((heading) =>
    plainText(heading)
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, i) => {
    const earlier = slugs.slice(0, i).filter((other) => other === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

function leadsSomewhere(page, href) {
  const [path, anchor] = href.split('#').map(decodeURIComponent);
  const target = path ? join(dirname(page), path) : page;
  if (target.startsWith('..') || !existsSync(join(ROOT, target))) return false;
  return anchor === undefined || !target.endsWith('.md') || anchorsOf(target).includes(anchor);
}

test.each(PAGES)('the relative links of %s lead to a file and a heading', (page) => {
  const hrefs = tokensOf(page, 'link', 'image').map(({ href }) => href);
  expect(hrefs.filter((href) => !/^[a-z]+:/.test(href) && !leadsSomewhere(page, href))).toEqual([]);
});
