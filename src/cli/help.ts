import { CommandHelp, Help } from '@oclif/core';

const FIRST_SECTIONS = ['USAGE', 'DESCRIPTION', 'EXAMPLES', 'ARGUMENTS'];

/** Examples come before the flags, which are too many for the usage line. */
class ExamplesFirst extends CommandHelp {
  protected override defaultUsage(): string {
    const more = this.command.strict === false ? '...' : '';
    const args = Object.values(this.command.args).map(({ name, required }) =>
      required ? `${name.toUpperCase()}${more}` : `[${name.toUpperCase()}${more}]`,
    );
    return [this.command.id, ...args, '[FLAGS]'].join(' ');
  }

  protected override sections() {
    const rank = ({ header }: { header: string }) => FIRST_SECTIONS.indexOf(header) + 1 || FIRST_SECTIONS.length + 1;
    return super.sections().sort((a, b) => rank(a) - rank(b));
  }

  protected override groupFlags(flags: Parameters<CommandHelp['groupFlags']>[0]) {
    const isGlobal = ({ helpGroup }: (typeof flags)[number]) => Number(helpGroup === 'GLOBAL');
    return super.groupFlags(flags.toSorted((a, b) => isGlobal(a) - isGlobal(b)));
  }
}

/** oclif finds this class through package.json. */
export default class SlimHelp extends Help {
  protected override CommandHelpClass = ExamplesFirst;

  constructor(...[config, options]: ConstructorParameters<typeof Help>) {
    super(config, { ...options, flagSortOrder: 'none' });
  }
}
