export * as losses from './losses.js';
