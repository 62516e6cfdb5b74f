// The likelihood of model/likelihood/linear.ts, which has the formulas, for one stratum of subjects
// with one window each.
import { crossProducts, linearPredictor } from "./columns";
import { LogTerm } from "./links";
import { Columns, Doubles, doubles } from "./memory";
import { dot } from "./vectors";

/** Returns the log-likelihood. `factors` may be empty. */
export function logLinearDerivatives(
  isLogistic: bool,
  delays: bool,
  from: Doubles,
  to: Doubles,
  constant: Doubles,
  weight: Doubles,
  columns: Columns,
  offset: Doubles,
  parameters: Doubles,
  factors: Doubles,
  gradient: Doubles,
  information: Doubles,
): f64 {
  const n = weight.length;
  const size = parameters.length;
  const level = columns.length;
  const rigid = size === level + 1;
  const shape = rigid ? 1 : parameters[level + 1];
  const byEffect = delays ? -shape : 1;
  const effect = linearPredictor(columns, offset, parameters, n);
  const slopes = doubles(n);
  const withLevel = doubles(n);
  const withShape = doubles(n);
  const chance = new Chance(new LogTerm(isLogistic));
  let value = 0.0;
  for (let i = 0; i < n; i++) {
    const w = weight[i];
    if (w === 0) continue;
    chance.ofWindow(parameters[level] + byEffect * effect[i], shape, from[i], to[i]);
    if (factors.length > 0) chance.toProducts(factors[i]);
    const byShape = delays ? -effect[i] : 0;
    const levelShape = chance.ab + byShape * chance.aa;
    value += w * (chance.value + constant[i]);
    gradient[level] += w * chance.a;
    information[level * (size + 1)] -= w * chance.aa;
    slopes[i] = w * byEffect * chance.a;
    withLevel[i] = -w * byEffect * chance.aa;
    if (rigid) continue;
    gradient[level + 1] += w * (chance.b + byShape * chance.a);
    information[(level + 1) * size + level] -= w * levelShape;
    information[(level + 1) * (size + 1)] -= w * (chance.bb + byShape * (chance.ab + levelShape));
    withShape[i] = -w * (byEffect * levelShape - (delays && factors.length === 0 ? chance.a : 0));
  }
  for (let j = 0; j < level; j++) {
    gradient[j] = dot(columns[j], 0, slopes, 0, n);
    information[level * size + j] = dot(columns[j], 0, withLevel, 0, n);
    if (!rigid) information[(level + 1) * size + j] = dot(columns[j], 0, withShape, 0, n);
  }
  for (let i = 0; i < n; i++) withLevel[i] *= byEffect;
  crossProducts(columns, withLevel, size, information);
  return value;
}

/** A log chance, with its derivatives in a and b, where the index is a + b y. */
class Chance {
  value: f64 = 0;
  a: f64 = 0;
  b: f64 = 0;
  aa: f64 = 0;
  ab: f64 = 0;
  bb: f64 = 0;

  constructor(private term: LogTerm) {}

  ofWindow(a: f64, b: f64, from: f64, to: f64): void {
    const term = this.term;
    const y = from > -Infinity ? from : to < Infinity ? to : 0;
    const width = to - from < Infinity ? to - from : 0;
    const z = a + b * y;
    if (from === -Infinity && to === Infinity) term.set(0, 0, 0);
    else if (from === -Infinity) term.below(z);
    else if (to === Infinity) term.above(z);
    else if (from === to) term.density(z);
    else if (b * width > 0) term.between(z, b * width);
    else term.set(-Infinity, 0, 0);
    this.value = term.value;
    this.a = term.slope;
    this.b = term.slope * y + term.widthSlope * width;
    this.aa = term.curvature;
    this.ab = term.curvature * y + term.cross * width;
    this.bb = this.ab * y + (term.cross * y + term.widthCurvature * width) * width;
    if (from < to) return;
    this.value += NativeMath.log(b);
    this.b += 1 / b;
    this.bb -= 1 / (b * b);
  }

  toProducts(factor: f64): void {
    this.aa = -this.a * this.a;
    this.ab = -this.a * this.b;
    this.bb = -this.b * this.b;
    this.a *= factor;
    this.b *= factor;
  }
}
