// npm run soak: 20,000 scrapes with faults mixed in must end with flat memory and nothing leaked.
import { readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { FakeTools } from '../test/support/fake-tools.js';
import { eventually, isRunning } from '../test/support/processes.js';
import { startExporter } from '../test/support/program.js';
import { scoped } from '../test/support/scope.js';
import { median, printMachine, report, request, residentMib } from './support.js';
import { eightGpus } from './workload.js';

const SCRAPES = 20_000;
const SCRAPES_PER_FAULT = 50;
const [, XML] = eightGpus();
const LOST = `Unable to determine the device handle for GPU ${/<gpu id="([^"]+)/.exec(XML)[1]}: Unknown Error`;
const LEAVE_CHILD = 'sleep 600 & echo $! >> strays';

const FAULTS = [
  (tools) => tools.print('nvidia-smi', XML.slice(0, XML.length / 2)),
  (tools) => tools.print('nvidia-smi', 'Failed to initialize NVML: Driver/library version mismatch', 18),
  (tools) => tools.print('nvidia-smi', LOST, 15),
  (tools) => tools.script('nvidia-smi', `trap '' TERM; ${LEAVE_CHILD}; wait`),
  (tools) => tools.script('nvidia-smi', `${LEAVE_CHILD}; cat nvidia-smi.out`),
  (tools) => tools.script('nvidia-smi', 'exec yes'),
  (tools) => tools.script('nvidia-smi', 'kill -SEGV $$'),
  (tools) => rmSync(tools.nvidiaSmi),
  (tools) => tools.print('systemctl', ''),
  (tools) => tools.script('systemctl', 'exec sleep 600'),
];

printMachine();
await scoped(async (scope) => {
  const tools = new FakeTools(scope);
  const systemctl = readFileSync(tools.path('systemctl'));
  const heal = () => {
    tools.file('systemctl', systemctl, 0o755);
    tools.print('nvidia-smi', XML);
  };
  heal();
  const exporter = await startExporter(
    scope,
    ['--command.timeout=500ms', `--nvidia-smi.path=${tools.nvidiaSmi}`],
    { env: tools.env },
  );
  const { pid } = exporter.handle.child;
  const recovered = () => eventually(async () => (await exporter.reasons()).length === 0);
  const descriptors = () => readdirSync(`/proc/${pid}/fd`).filter((fd) => !isConnection(pid, fd)).length;

  await recovered();
  const descriptorsBefore = descriptors();
  const memory = [];
  for (let done = 1; done <= SCRAPES; done += 1) {
    const isFaulty = done % SCRAPES_PER_FAULT === 0;
    if (isFaulty) FAULTS[(done / SCRAPES_PER_FAULT) % FAULTS.length](tools);
    await request(`${exporter.url}/metrics`);
    memory.push(residentMib(pid));
    if (!isFaulty) continue;
    heal();
    await recovered();
  }

  const [early, late] = [memory.slice(2000, 4000), memory.slice(-2000)].map(median);
  const strays = readFileSync(tools.path('strays'), 'utf8').trim().split('\n');
  const started = [
    ...strays,
    ...['nvidia-smi', 'systemctl'].flatMap((tool) => tools.calls(tool).map((call) => call.pid)),
  ];
  const isOurs = (child) => isRunning(child) && readlinkSync(`/proc/${child}/cwd`) === tools.folder;
  report('resident memory, last tenth / second tenth', late / early, {
    atMost: 1.05,
    detail: `${late.toFixed(1)} / ${early.toFixed(1)} MiB`,
  });
  report('descriptors gained', descriptors() - descriptorsBefore, { atMost: 0 });
  report('processes left', started.filter(isOurs).length, {
    atMost: 0,
    detail: `${SCRAPES / SCRAPES_PER_FAULT} faults`,
  });
});

/** The clients keep a varying number of TCP connections alive, which are no leak. */
function isConnection(pid, fd) {
  const inode = /^socket:\[(\d+)\]/.exec(readlinkSync(`/proc/${pid}/fd/${fd}`))?.[1];
  return inode !== undefined && readFileSync(`/proc/${pid}/net/tcp`, 'utf8').includes(` ${inode} `);
}
