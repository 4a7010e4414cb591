import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** A loopback server for one test. `answer` also gets the number of earlier requests. */
export async function loopback(answer) {
  const requests = [];
  const server = createServer((request, response) => answer(request, response, requests.push(request) - 1));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, requests, server };
}

/** Sends `bytes`, or the range asked for. With `upTo`, sends only that many and then drops the connection or stalls. */
export function sendBytes(request, response, bytes, { upTo, stall = false, ranges = true, etag = '"1"' } = {}) {
  const current = ranges && (request.headers['if-range'] ?? etag) === etag;
  const start = current ? Number(/\d+/.exec(request.headers.range ?? '0')) : 0;
  const range = start > 0 && { 'content-range': `bytes ${start}-${bytes.length - 1}/${bytes.length}` };
  response.writeHead(start > 0 ? 206 : 200, { 'content-length': bytes.length - start, etag, ...range });
  if (upTo === undefined) response.end(bytes.subarray(start));
  else response.write(bytes.subarray(start, start + upTo), () => stall || response.socket.end());
}
