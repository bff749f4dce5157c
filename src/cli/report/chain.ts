import type { AirChainResult } from '../../verify/kinds/air-chain/kind.js';
import { brief, counted, type Line } from '../terminal.js';

const MAX_CHAINS_SHOWN = 50;

export function chainLines({ count, chains, signatures }: AirChainResult): Line[] {
  const mode = signatures === 'last' ? ", checking each key's last signature only" : '';
  const rows = chains
    .slice(0, MAX_CHAINS_SHOWN)
    .map(
      ({ agentId, intact, count: records, head, identityLevel }): Line => [
        '  ',
        intact ? ['green', 'intact'] : ['red', 'not intact'],
        `  ${brief(agentId)}  ${counted(records, 'record')}, identity level ${identityLevel}`,
        ['dim', head ? `, head ${head.sequence} ${head.chainHash}` : ''],
      ],
    );
  const hidden = chains.length - rows.length;
  return [
    [`  ${counted(count, 'record')} in ${counted(chains.length, 'chain')}${mode}`],
    ...rows,
    ...(hidden > 0 ? [[`  and ${hidden} more; --json lists them all`]] : []),
  ];
}
