import { setTimeout } from "node:timers/promises";
import {
  CopyObjectCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  type GetObjectCommandOutput,
  HeadBucketCommand,
  PutObjectCommand,
  S3Client,
  paginateListObjectsV2,
} from "@aws-sdk/client-s3";
import { compareText } from "../../core/text.ts";
import { type Listed, type Store, Unreadable } from "../../functions/shared/store.ts";
import { clientSettings } from "../aws/clients.ts";

const CONTENT_TYPES: Record<string, string> = {
  html: "text/html; charset=utf-8",
  csv: "text/csv; charset=utf-8",
  json: "application/json",
  svg: "image/svg+xml",
  png: "image/png",
  pdf: "application/pdf",
};

/** Another writer was first, is writing now, or has removed the version that was expected. */
const LOST_RACE = ["PreconditionFailed", "ConditionalRequestConflict", "NoSuchKey"];

const DOWNLOADS = 5;

const REFUSALS: [name: RegExp, cause: string, remedy: string][] = [
  [/^InvalidObjectState$/, "The file is archived.", "Restore it, or upload it again."],
  [
    /^(AccessDenied$|KMS\.(?!Throttling|KMSInternal))/,
    "The file may not be read.",
    "Check its owner, its encryption key and the bucket's policy, and upload it again.",
  ],
];

export interface S3Settings {
  /** A folder of the bucket that serves as its root; it ends in a slash. */
  prefix?: string;
  /** A larger file is refused as bad input, since reading it would exhaust the memory. */
  mostBytes?: number;
  region?: string;
}

export function s3Client(region?: string): S3Client {
  const elsewhere = Boolean(process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL);
  // Other servers seldom have a host name for each bucket, or know AWS's newer checksums.
  return new S3Client({
    ...clientSettings(region),
    followRegionRedirects: true,
    ...(elsewhere && {
      forcePathStyle: true,
      requestChecksumCalculation: "WHEN_REQUIRED",
      responseChecksumValidation: "WHEN_REQUIRED",
    }),
  });
}

/** A bucket that is not ours may have another default key, or demand that each write names one. */
function encryption(): { ServerSideEncryption: "aws:kms"; SSEKMSKeyId: string } | undefined {
  const key = process.env.BETWIXT_KMS_KEY;
  return key ? { ServerSideEncryption: "aws:kms", SSEKMSKeyId: key } : undefined;
}

/** A bucket of S3, or of any server like it that `AWS_ENDPOINT_URL` names. It must honour conditional puts. */
export class S3Store implements Store {
  private readonly client: S3Client;
  private readonly prefix: string;
  private readonly mostBytes: number;

  constructor(
    private readonly bucket: string,
    { prefix = "", mostBytes = Infinity, region }: S3Settings = {},
  ) {
    [this.prefix, this.mostBytes] = [prefix, mostBytes];
    this.client = s3Client(region);
  }

  async get(key: string): ReturnType<Store["get"]> {
    // The SDK tries a request again, but not a body that breaks off.
    for (let tries = 1; ; tries++) {
      const found = await this.open(key);
      if (!found) return undefined;
      try {
        const bytes = await found.Body!.transformToByteArray();
        // SeaweedFS answers for a folder, with an empty tag.
        return found.ETag === '""' ? undefined : { bytes, version: found.ETag! };
      } catch (error) {
        if (tries === DOWNLOADS) throw error;
        await setTimeout(50 * tries);
      }
    }
  }

  private async open(key: string): Promise<GetObjectCommandOutput | undefined> {
    const found = await this.client
      .send(new GetObjectCommand(this.at(key)))
      .catch((error: Error) => {
        if (error.name === "NoSuchKey") return undefined;
        const [, cause, remedy] = REFUSALS.find(([name]) => name.test(error.name)) ?? [];
        throw cause ? new Unreadable({ file: key, cause, remedy }) : error;
      });
    const size = found?.ContentLength ?? 0;
    if (size <= this.mostBytes) return found;
    await found!.Body!.transformToWebStream().cancel();
    throw new Unreadable({
      file: key,
      cause: `The file has ${Math.ceil(size / 1e6)} MB, and the stack reads up to ${Math.floor(this.mostBytes / 1e6)} MB.`,
      remedy: "Leave out unused columns, or deploy with more `memory`.",
    });
  }

  async put(key: string, body: Uint8Array | string, expected?: string | null): Promise<boolean> {
    const command = new PutObjectCommand({
      ...this.at(key),
      ...encryption(),
      Body: typeof body === "string" ? Buffer.from(body) : body,
      ContentType: CONTENT_TYPES[key.slice(key.lastIndexOf(".") + 1)],
      ...(expected === null ? { IfNoneMatch: "*" } : { IfMatch: expected }),
    });
    try {
      await this.client.send(command);
      return true;
    } catch (error) {
      if (expected !== undefined && LOST_RACE.includes((error as Error).name)) return false;
      throw error;
    }
  }

  async list(folder: string): Promise<Listed[]> {
    const listed: Listed[] = [];
    const pages = paginateListObjectsV2(
      { client: this.client },
      { Bucket: this.bucket, Prefix: this.prefix + folder },
    );
    for await (const { Contents = [] } of pages)
      for (const { Key, Size, LastModified } of Contents)
        listed.push({ key: Key!.slice(this.prefix.length), size: Size!, modified: LastModified! });
    // The console makes an empty object for each folder. S3 sorts by UTF-8 bytes, which is not quite our order.
    return listed.filter(({ key }) => !key.endsWith("/")).sort((a, b) => compareText(a.key, b.key));
  }

  async copy(from: string, to: string): Promise<void> {
    const CopySource = `${this.bucket}/${this.prefix}${from}`
      .split("/")
      .map(encodeURIComponent)
      .join("/");
    await this.client.send(new CopyObjectCommand({ ...this.at(to), ...encryption(), CopySource }));
  }

  async delete(key: string): Promise<void> {
    await this.client.send(new DeleteObjectCommand(this.at(key)));
  }

  /** Whoever has the link may read the object, until it or the signer's credentials expire. */
  async signedLink(key: string, expiresIn: number): Promise<string> {
    const { getSignedUrl } = await import("@aws-sdk/s3-request-presigner");
    // A link follows no redirect, so it must be signed for the bucket's own region.
    const { BucketRegion } = await this.client.send(new HeadBucketCommand({ Bucket: this.bucket }));
    return getSignedUrl(s3Client(BucketRegion), new GetObjectCommand(this.at(key)), { expiresIn });
  }

  private at(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: this.prefix + key };
  }
}
