// Reuse by method. A study that shares a method with an earlier one reads that method's stored rows
// in place of fitting it again.
import { cached, groupBy } from "../../core/collections.ts";
import type { Row } from "../../core/results/rows.ts";
import { digest } from "../../core/rounds/hash.ts";
import type { PendingRound } from "../../core/rounds/replay.ts";
import type { Recall } from "../../core/rounds/rounds.ts";
import type { Span } from "../../core/rounds/spans.ts";
import { keys, parseSpan } from "../../events/keys.ts";
import type { Manifest } from "../../events/records.ts";
import { type Store, getValue, mapAll, putValue } from "./store.ts";

/** A file of another run's `replicates/`, and the methods whose rows in it are the same as ours. */
export interface Loan extends Span {
  file: string;
  methods: string[];
}

type Stock = { pending: PendingRound; kept: number; gaps: Span[] };
type Part = { stock: Stock; method: string; identity: string };

/** By the identity of a method in a scenario: how the names of its files begin. */
type Offer = Map<string, string>;

/** The newest offers that a plan looks at. */
const MOST_OFFERS = 30;

function partsOf(manifest: Manifest, stocks: Stock[]): [folder: string, Part[]] | undefined {
  const rounds = stocks.map((stock) => ({ stock, parts: stock.pending.round.record?.parts }));
  const family = rounds.find(({ parts }) => parts)?.parts!.family;
  if (!family) return undefined;
  return [
    keys.blocks(digest(family, manifest.forced)),
    rounds.flatMap(({ stock, parts }) => parts?.methods.map((each) => ({ ...each, stock })) ?? []),
  ];
}

/** Says where these finished rounds keep their rows. */
export async function offerRows(store: Store, manifest: Manifest, stocks: Stock[]): Promise<void> {
  const [folder, parts] =
    partsOf(
      manifest,
      stocks.filter(({ kept }) => kept > 0),
    ) ?? [];
  if (!parts) return;
  const key = `${folder}${manifest.run}.offer`;
  const offer: Offer = (await getValue(store, key)) ?? new Map();
  for (const { stock, identity } of parts)
    offer.set(identity, keys.rows(manifest, stock.pending.key));
  await putValue(store, key, offer);
}

/** By the id of each round that has any. */
export async function findLoans(
  store: Store,
  manifest: Manifest,
  stocks: Stock[],
): Promise<Map<string, Loan[]>> {
  const loans = new Map<string, Loan[]>();
  const [folder, parts] =
    partsOf(
      manifest,
      stocks.filter(({ gaps }) => gaps.length > 0),
    ) ?? [];
  if (!parts) return loans;
  const notes = (await store.list(folder!))
    .filter(({ key }) => key.endsWith(".offer") && !key.includes(manifest.run))
    .sort((a, b) => Number(b.modified) - Number(a.modified))
    .slice(0, MOST_OFFERS);
  const offers = await mapAll(notes, ({ key }) => getValue<Offer>(store, key));
  const folderOf = (start: string): string => start.slice(0, start.lastIndexOf("/") + 1);
  const starts = parts.map(({ identity }) => offers.flatMap((offer) => offer?.get(identity) ?? []));
  const listed = await mapAll([...new Set(starts.flat().map(folderOf))], (key) => store.list(key));
  const files = new Map(groupBy(listed.flat(), ({ key }) => key.replace(/\d+-\d+\.parquet$/, "")));

  const reach = (start: string): number => parseSpan(files.get(start)?.at(-1)?.key ?? "")?.end ?? 0;
  parts.forEach(({ stock: { pending }, method }, index) => {
    const [longest] = starts[index].toSorted((a, b) => reach(b) - reach(a));
    for (const { key } of files.get(longest) ?? []) {
      const own = cached(loans, pending.id, () => []);
      const known = own.find(({ file }) => file === key);
      if (known) known.methods.push(method);
      else own.push({ ...parseSpan(key)!, file: key, methods: [method] });
    }
  });
  return loans;
}

/** The rows of a file of `replicates/`. */
export async function readRows(bytes: Uint8Array): Promise<Row[]> {
  const { parquetReadObjects } = await import("hyparquet");
  return (await parquetReadObjects({ file: new Uint8Array(bytes).buffer })) as Row[];
}

/** Reads the loans block by block, and holds only those in use. A file that is gone lends nothing. */
export function borrower(store: Store, loans: Loan[]): (block: Span) => Promise<Recall> {
  let held = new Map<Loan, Map<string, Row[]> | undefined>();
  const open = async ({ file }: Loan): Promise<Map<string, Row[]> | undefined> => {
    const stored = await store.get(file);
    const rows = stored && (await readRows(stored.bytes));
    return rows && new Map(groupBy(rows, (row) => `${row.replicate} ${row.method}`));
  };
  return async (block) => {
    const needed = loans.filter(({ first, end }) => first < block.end && block.first < end);
    held = new Map(
      await mapAll(needed, async (loan) => [loan, held.get(loan) ?? (await open(loan))] as const),
    );
    return (method, replicate) => {
      const loan = needed.find(
        ({ first, end, methods }) =>
          first <= replicate && replicate < end && methods.includes(method),
      );
      const rows = loan && held.get(loan);
      return rows && (rows.get(`${replicate} ${method}`) ?? []);
    };
  };
}
