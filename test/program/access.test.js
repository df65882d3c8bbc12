import { once } from 'node:events';
import { copyFileSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';
import { afterEach, describe, expect, it } from 'vitest';
import { issue } from '../support/certificates.js';
import { FakeTools } from '../support/fake-tools.js';
import { suiteNeeding } from '../support/needs.js';
import { eventually } from '../support/processes.js';
import { runProgram, startExporter } from '../support/program.js';
import { Scope } from '../support/scope.js';

const scope = new Scope();
afterEach(scope.close);

const serve = (args) => startExporter(scope, args, { env: new FakeTools(scope).env });

async function request(url, options = {}) {
  const [response] = await once(
    (url.startsWith('https') ? https : http).get(url, { agent: false, ...options }),
    'response',
  );
  const subject = response.socket.getPeerCertificate?.().subject.CN;
  response.resume();
  return { status: response.statusCode, subject };
}

async function reload(exporter) {
  const reloads = () => exporter.logs().filter(({ msg }) => msg.startsWith('Reload'));
  const before = reloads().length;
  exporter.handle.child.kill('SIGHUP');
  return (await eventually(() => reloads()[before])).msg;
}

async function expectRefusal(args, message) {
  const { code, stderr } = await runProgram(scope, args);
  expect([code, stderr.split('\n')]).toEqual([2, [expect.stringMatching(message), '']]);
}

describe('a bearer token', () => {
  it('guards everything but /health, is reloaded, and is never logged', async () => {
    const file = scope.file('token', 'first-s3cret\n');
    const exporter = await serve([`--web.token-file=${file}`, '--log.level=trace']);
    const statusOf = async (path, Authorization) =>
      (await exporter.get(path, Authorization && { Authorization })).status;

    expect(await statusOf('/health')).toBe(200);
    for (const path of [
      '/metrics',
      '/overview',
      '/services',
      '/services/k3s/status',
      '/services/k3s/logs',
      '/gpu/nvidia-smi',
    ]) {
      const offers = [undefined, 'Bearer first-s3cre', 'Basic first-s3cret', 'bearer first-s3cret'];
      expect(await Promise.all(offers.map((offer) => statusOf(path, offer)))).toEqual([401, 401, 401, 200]);
    }
    expect(await statusOf('/first-s3cret?token=first-s3cret')).toBe(401);

    writeFileSync(file, 'second-s3cret');
    await reload(exporter);
    writeFileSync(file, '\n');
    expect(await reload(exporter)).toMatch(/keeping the old.*is empty/);
    expect([
      await statusOf('/services', 'Bearer first-s3cret'),
      await statusOf('/services', 'Bearer second-s3cret'),
    ]).toEqual([401, 200]);
    expect(exporter.handle.stdout + exporter.handle.stderr).not.toContain('s3cret');
  });

  it.each([
    [' \r\n', /is empty/],
    ['two\nlines', /must hold one line/],
  ])('refuses to start from %j', (content, message) =>
    expectRefusal([`--web.token-file=${scope.file('token', content)}`], message),
  );
});

describe('a Unix socket', () => {
  it('has mode 0660, replaces a stale one, and spares a live one', async () => {
    const socketPath = `${scope.folder()}/s`;
    const first = await serve([`--web.socket=${socketPath}`]);
    expect(statSync(socketPath).mode & 0o777).toBe(0o660);
    await expectRefusal([`--web.socket=${socketPath}`], /already in use/);
    expect((await request('http://x/health', { socketPath })).status).toBe(200);

    first.handle.child.kill('SIGKILL');
    await first.handle.ended;
    const second = await serve([`--web.socket=${socketPath}`]);
    expect((await runProgram(scope, ['status', '--url', second.url])).code).toBe(0);
    second.handle.child.kill('SIGTERM');
    await second.handle.ended;
    expect(existsSync(socketPath)).toBe(false);
  });

  it('spares an ordinary file', async () => {
    const path = scope.file('precious', 'data');
    await expectRefusal([`--web.socket=${path}`], /not a socket/);
    expect(readFileSync(path, 'utf8')).toBe('data');
  });
});

it('closes connections that stay silent or trickle', async () => {
  const { port } = new URL((await serve([])).url);
  const [silent, slow] = [0, 1].map(() =>
    connect(port, '127.0.0.1')
      .on('error', () => {})
      .resume(),
  );
  slow.write('GET /health HTTP/1.1\r\nX: ');
  const trickle = setInterval(() => slow.write('x'), 500);
  scope.defer(() => clearInterval(trickle));
  await expect.poll(() => [silent.destroyed, slow.destroyed]).toEqual([true, true]);
});

it('refuses a port that is taken', async () => {
  const { host } = new URL((await serve([])).url);
  await expectRefusal([`--web.listen-address=${host}`], /--web.listen-address.*already in use/);
});

suiteNeeding(['openssl'], 'TLS', () => {
  function setUp() {
    const folder = scope.folder();
    const authority = issue(folder, 'authority');
    const server = issue(folder, 'server', { issuer: authority });
    const args = [`--web.tls-cert=${server.cert}`, `--web.tls-key=${server.key}`];
    return { folder, authority, server, args, ca: authority.pem.cert };
  }

  it('serves TLS 1.2 and later, and nothing plain', async () => {
    const { args, ca } = setUp();
    const url = `${(await serve([...args, '--web.require-tls'])).url}/health`;
    expect((await request(url, { ca, maxVersion: 'TLSv1.2' })).status).toBe(200);
    const old = { ca, minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT@SECLEVEL=0' };
    await expect(request(url, old)).rejects.toThrow(/alert protocol version/);
    await expect(request(url.replace('https', 'http'))).rejects.toThrow();
  });

  it('admits only clients with a valid certificate from the authority', async () => {
    const { folder, authority, args, ca } = setUp();
    const token = scope.file('token', 's3cret');
    const exporter = await serve([
      ...args,
      `--web.client-ca=${authority.cert}`,
      '--web.require-client-cert',
      `--web.token-file=${token}`,
    ]);
    const client = issue(folder, 'client', { issuer: authority });
    const strangers = [
      {},
      issue(folder, 'stranger').pem,
      issue(folder, 'expired', { issuer: authority, days: -1 }).pem,
    ];
    for (const stranger of strangers)
      await expect(request(`${exporter.url}/health`, { ca, ...stranger })).rejects.toThrow();

    const status = ['status', '--url', exporter.url, '--ca', authority.cert, '--token-file', token];
    expect(await runProgram(scope, status)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('client certificate'),
    });
    expect((await runProgram(scope, [...status, '--cert', client.cert, '--key', client.key])).code).toBe(0);
  });

  it('reloads its certificate, and keeps the old one while the new pair is bad', async () => {
    const { folder, authority, server, args, ca } = setUp();
    const exporter = await serve(args);
    const served = async () => (await request(`${exporter.url}/health`, { ca })).subject;
    const renewed = issue(folder, 'renewed', { issuer: authority });
    copyFileSync(renewed.cert, server.cert);
    expect([await reload(exporter), await served()]).toEqual([
      expect.stringContaining('keeping the old'),
      'server',
    ]);
    copyFileSync(renewed.key, server.key);
    expect([await reload(exporter), await served()]).toEqual([
      expect.stringContaining('Reloaded'),
      'renewed',
    ]);
  });

  it('refuses to start with the wrong key, or an authority file that holds none', async () => {
    const { authority, args } = setUp();
    await expectRefusal([args[0], `--web.tls-key=${authority.key}`], /--web.tls-key.*do not match/);
    await expectRefusal(
      [...args, `--web.client-ca=${authority.key}`],
      /--web.client-ca.*no valid PEM certificate/,
    );
  });

  it.each([
    [-1, 1, /FAIL +certificate CN=server expired/],
    [10, 0, /WARN +certificate CN=server expires in 9 days/],
  ])('has doctor report a certificate with %i days left', async (days, code, finding) => {
    const { folder, authority, args } = setUp();
    issue(folder, 'server', { issuer: authority, days });
    const result = await runProgram(scope, ['doctor', ...args], { env: new FakeTools(scope).env });
    expect(result).toMatchObject({ code, stdout: expect.stringMatching(finding) });
  });
});
