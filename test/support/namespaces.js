import { spawnSync } from 'node:child_process';
import { need } from './needs.js';

/** The flags with which `unshare` works here: none for root, else those of a user namespace. */
export const AS_ROOT = process.getuid?.() === 0 ? [] : ['--map-root-user'];

function works(flags, script) {
  return spawnSync('unshare', [...AS_ROOT, ...flags, 'sh', '-c', script]).status === 0;
}

export function needMounts(context) {
  need(context, works(['--mount'], 'mount -t tmpfs none /mnt'), 'unshare with mount namespaces');
}

export function needNetworks(context) {
  need(
    context,
    works(['--net'], 'ip link add name left type veth peer name right'),
    'unshare and ip with network namespaces',
  );
}
