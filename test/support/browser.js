import { existsSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll } from 'vitest';
import { need } from './needs.js';

const CHROMIUM = process.env.SLIMTS_TEST_CHROMIUM ?? ['/usr/bin/chromium', '/usr/bin/google-chrome'].find(existsSync);

let browser;
afterAll(() => browser?.close());

/** An offline page in real Chromium. `events` gathers every request, dialog and error that it causes. */
export async function newPage(context, options = {}) {
  need(context, CHROMIUM, 'Chromium');
  browser ??= await chromium.launch({ executablePath: CHROMIUM });
  const page = await browser.newPage({ offline: true, ...options });
  context.onTestFinished(() => page.close());
  const events = [];
  page.on('request', (request) => request.isNavigationRequest() || events.push(request.url()));
  page.on('dialog', (dialog) => events.push(`dialog ${dialog.message()}`) && dialog.dismiss());
  page.on('console', (message) => events.push(message.text()));
  return { page, events };
}
