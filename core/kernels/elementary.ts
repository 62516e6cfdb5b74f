// The elementary functions of AssemblyScript's library, for math.ts.
export function exp(x: f64): f64 {
  return NativeMath.exp(x);
}

export function expm1(x: f64): f64 {
  // Away from 0 the difference costs two bits at most, and is twice as fast.
  return abs(x) > 0.3 ? NativeMath.exp(x) - 1 : NativeMath.expm1(x);
}

export function log(x: f64): f64 {
  return NativeMath.log(x);
}

export function log1p(x: f64): f64 {
  return NativeMath.log1p(x);
}

export function log10(x: f64): f64 {
  return NativeMath.log10(x);
}

export function cbrt(x: f64): f64 {
  return NativeMath.cbrt(x);
}

export function sin(x: f64): f64 {
  return NativeMath.sin(x);
}

export function cos(x: f64): f64 {
  return NativeMath.cos(x);
}

export function tan(x: f64): f64 {
  return NativeMath.tan(x);
}

export function asin(x: f64): f64 {
  return NativeMath.asin(x);
}

export function acos(x: f64): f64 {
  return NativeMath.acos(x);
}

export function atan(x: f64): f64 {
  return NativeMath.atan(x);
}

export function tanh(x: f64): f64 {
  return NativeMath.tanh(x);
}

export function pow(x: f64, y: f64): f64 {
  return NativeMath.pow(x, y);
}

export function atan2(x: f64, y: f64): f64 {
  return NativeMath.atan2(x, y);
}
