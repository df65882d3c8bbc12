import { snakeCase } from '../../text.js';
import { ERROR_VALUE, labelText, type Element } from './element.js';
import { readFabric, readMemoryHealth, readRecoveryAction } from './health.js';
import {
  readClocks,
  readMemory,
  readPcie,
  readPower,
  readTemperature,
  readThrottling,
  readUtilisation,
} from './load.js';
import { readProcesses } from './processes.js';
import { RATIO } from './scales.js';
import { parseElements, withoutUnusedElements } from './tree.js';
import type { GpuReading, MigDevice } from './types.js';

const ERROR_FIELD = new RegExp(`>\\s*${ERROR_VALUE}\\s*<`, 'g');

function readMigDevice(device: Element): MigDevice[] {
  const gpuInstance = device.count('gpu_instance_id');
  const computeInstance = device.count('compute_instance_id');
  if (gpuInstance === undefined) return [];
  return [
    {
      gpuInstance: String(gpuInstance),
      computeInstance: String(computeInstance ?? ''),
      multiprocessors: device.child('device_attributes').child('shared').count('multiprocessor_count'),
      memory: readMemory(device.child('fb_memory_usage')),
    },
  ];
}

function readModes(gpu: Element): GpuReading['modes'] {
  return {
    persistence: gpu.flag('persistence_mode'),
    ecc: gpu.child('ecc_mode').flag('current_ecc'),
    mig: gpu.child('mig_mode').flag('current_mig'),
    compute: snakeCase(gpu.text('compute_mode') ?? '') || undefined,
  };
}

/** Reads one `<gpu>` block, from its opening tag on. Undefined when the block is beyond reading. */
export function readGpu(block: string): GpuReading | undefined {
  const openingTag = block.slice(0, block.indexOf('>') + 1);
  // Every hardware field comes before the processes, so nothing that a user can write is read as one.
  const trimmed = withoutUnusedElements(block);
  const fieldsEnd = trimmed.search(/<(?:compute_)?processes>\s*<process_info>|<process_name>|<\/gpu>/);
  const fields = trimmed.slice(openingTag.length, fieldsEnd === -1 ? undefined : fieldsEnd);
  const gpu = parseElements(fields);
  if (!gpu) return undefined;

  const errors = fields.match(ERROR_FIELD) ?? [];
  const says = (error: string) => errors.some((value) => value.includes(error));
  const memory = readMemory(gpu.child('fb_memory_usage'));
  const temperature = readTemperature(gpu);
  const utilisation = readUtilisation(gpu);
  const performanceState = /^P(\d{1,2})$/.exec(gpu.text('performance_state') ?? '')?.[1];
  const licence = gpu.child('vgpu_software_licensed_product').text('license_status');
  const id = /\bid=["']([^"']+)/.exec(openingTag)?.[1];
  return {
    pciBusId: id === undefined ? (gpu.child('pci').text('pci_bus_id') ?? '') : labelText(id),
    uuid: gpu.text('uuid') ?? '',
    name: gpu.text('product_name') ?? '',
    architecture: gpu.text('product_architecture') ?? '',
    vbiosVersion: gpu.text('vbios_version') ?? '',
    ...utilisation,
    memory,
    bar1Memory: readMemory(gpu.child('bar1_memory_usage')),
    protectedMemory: readMemory(gpu.child('cc_protected_memory_usage')),
    temperature,
    power: readPower(gpu),
    fan: gpu.amount(RATIO, 'fan_speed'),
    performanceState: performanceState === undefined ? undefined : Number(performanceState),
    clocks: readClocks(gpu.child('clocks')),
    maxClocks: readClocks(gpu.child('max_clocks')),
    ...readThrottling(gpu),
    modes: readModes(gpu),
    ...readMemoryHealth(gpu),
    recoveryAction: readRecoveryAction(gpu, says('GPU requires reset')),
    pcie: readPcie(gpu),
    fabric: readFabric(gpu),
    encoderSessions: gpu.child('encoder_stats').count('session_count'),
    vgpuLicensed: licence === undefined ? undefined : /^licensed/i.test(licence),
    migDevices: gpu.child('mig_devices').children('mig_device').flatMap(readMigDevice),
    processes: readProcesses(trimmed),
    fieldErrors: errors.length,
    lost: says('GPU is lost') && (temperature.core ?? utilisation.utilisation ?? memory.used) === undefined,
  };
}
