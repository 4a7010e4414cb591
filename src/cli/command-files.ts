import { existsSync, readdirSync } from 'node:fs';
import type { Command } from '@oclif/core';
import type { FlagSet } from './flag-types.js';

/** A file in this folder is a command: `engine/install.js` is `slimts engine install`. */
const FOLDER = new URL('../commands/', import.meta.url);

export type CommandClass = Omit<Command.Class, 'prototype'> &
  (new (
    ...args: ConstructorParameters<typeof Command>
  ) => Command);

export function commandNames(): string[] {
  return readdirSync(FOLDER, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.js'))
    .map((file) => file.slice(0, -'.js'.length).replaceAll(/[\\/]/g, ' '))
    .sort();
}

function fileOf(name: string): URL {
  return new URL(`${name.replaceAll(' ', '/')}.js`, FOLDER);
}

/** The longest command that a command line starts with. */
export function commandAt(argv: readonly string[]): string | undefined {
  return [argv.slice(0, 2), argv.slice(0, 1)]
    .filter((words) => words.length > 0 && words.every((word) => /^[a-z][a-z-]*$/.test(word)))
    .map((words) => words.join(' '))
    .find((name) => existsSync(fileOf(name)));
}

export async function loadCommand(name: string): Promise<CommandClass> {
  const command: CommandClass = (await import(fileOf(name).href)).default;
  command.id = name.replaceAll(' ', ':');
  return command;
}

export function flagsOf(command: Pick<Command.Class, 'baseFlags' | 'flags'>): FlagSet {
  return { ...command.baseFlags, ...command.flags } as FlagSet;
}

/** The flags of every command, by command. This loads them all, so a usual run does without it. */
export async function allFlags(): Promise<Map<string, FlagSet>> {
  const load = async (name: string) => [name, flagsOf(await loadCommand(name))] as const;
  return new Map(await Promise.all(commandNames().map(load)));
}
