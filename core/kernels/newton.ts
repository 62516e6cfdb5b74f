// Newton's system for a distribution function on its support (Turnbull 1974, section 6). For a
// change x at the boundaries between the cells with mass, held at 0 at both ends,
//
//   x'Hx = sum over rows of information (x[end] - x[first])^2.
//
// On few cells it is solved by Cholesky's method, and else by conjugate gradients.
import { Gradients, Operator } from "./krylov";
import { Doubles, Ints, copy, doubles, ints, zero } from "./memory";
import { Rows } from "./rows";
import { addScaled, dot } from "./vectors";

/** Cholesky's method is the quicker while the cube of the cells is under this many times the rows. */
const DENSE: f64 = 400;

export class NewtonSystem extends Operator {
  private size: i32 = 0;
  private support: Ints;
  /** For each boundary of all cells, how many cells with mass lie before it. */
  private before: Ints;
  private score: Doubles;
  private shift: Doubles;
  private mostDense: i32;
  private matrix: Doubles;
  /** `adjacent[k]` is minus the entry of k and k + 1, and `own[k]` the rest of the diagonal. */
  private own: Doubles;
  private adjacent: Doubles;
  private inversePivot: Doubles;
  /** The rows off the three diagonals. */
  private far: i32 = 0;
  private farFirst: Ints;
  private farEnd: Ints;
  private farInformation: Doubles;
  private gradients: Gradients;

  constructor(private rows: Rows) {
    super();
    const nodes = rows.cells + 1;
    const mostDense = min(rows.cells, <i32>NativeMath.cbrt(DENSE * rows.count));
    this.support = ints(nodes);
    this.before = ints(nodes);
    this.score = doubles(nodes);
    this.shift = doubles(nodes);
    this.mostDense = mostDense;
    this.matrix = doubles((mostDense + 1) * (mostDense + 1));
    this.own = doubles(nodes);
    this.adjacent = doubles(nodes);
    this.inversePivot = doubles(nodes);
    this.farFirst = ints(rows.count);
    this.farEnd = ints(rows.count);
    this.farInformation = doubles(rows.count);
    this.gradients = new Gradients(nodes);
  }

  /** Writes the step in the masses. An iterative solution cuts its residual by `tolerance`. */
  solve(mass: Doubles, tolerance: f64, direction: Doubles): void {
    const support = this.support;
    const before = this.before;
    const score = this.score;
    const shift = this.shift;
    const gradient = this.rows.gradient;
    let size = 0;
    for (let cell = 0, cells = this.rows.cells; cell < cells; cell++) {
      support[size] = cell;
      size += i32(mass[cell] > 0);
      before[cell + 1] = size;
    }
    this.size = size;
    for (let k = 1; k < size; k++) score[k] = gradient[support[k - 1]] - gradient[support[k]];
    score[size] = 0;
    if (size > this.mostDense || !this.solveDense()) {
      this.splitRows();
      this.gradients.solve(this, score, size + 1, tolerance, shift);
    }
    zero(direction);
    for (let k = 0; k < size; k++) direction[support[k]] = shift[k + 1] - shift[k];
  }

  /** False if H is singular. */
  private solveDense(): bool {
    const matrix = this.denseMatrix();
    const shift = this.shift;
    const size = this.size;
    const stride = size + 1;
    for (let i = 1; i < size; i++) {
      const row = i * stride;
      for (let j = 1; j < i; j++) {
        const rest = matrix[row + j] - dot(matrix, row + 1, matrix, j * stride + 1, j - 1);
        matrix[row + j] = rest * matrix[j * stride + j];
      }
      const pivot = matrix[row + i] - dot(matrix, row + 1, matrix, row + 1, i - 1);
      if (!(pivot > 1e-10 * matrix[row + i])) return false;
      // The factor's diagonal is kept inverted.
      matrix[row + i] = 1 / sqrt(pivot);
    }
    copy(this.score, shift, stride);
    for (let i = 1; i < size; i++)
      shift[i] = (shift[i] - dot(matrix, i * stride + 1, shift, 1, i - 1)) * matrix[i * stride + i];
    for (let i = size - 1; i > 0; i--) {
      shift[i] *= matrix[i * stride + i];
      addScaled(shift, 1, -shift[i], matrix, i * stride + 1, i - 1);
    }
    return true;
  }

  /** The lower triangle of H, with the two fixed boundaries. */
  private denseMatrix(): Doubles {
    const matrix = this.matrix;
    const before = this.before;
    const first = this.rows.first;
    const end = this.rows.end;
    const information = this.rows.information;
    const stride = this.size + 1;
    zero(matrix, stride * stride);
    for (let row = 0, count = this.rows.count; row < count; row++)
      matrix[before[end[row]] * stride + before[first[row]]] -= information[row];
    for (let high = 1; high < stride; high++) {
      let total = 0.0;
      for (let low = 0; low < high; low++) {
        const entry = matrix[high * stride + low];
        matrix[low * stride + low] -= entry;
        total -= entry;
      }
      matrix[high * stride + high] = total;
    }
    return matrix;
  }

  /** Exact times make H as large as the data but only tridiagonal, so that part preconditions. */
  private splitRows(): void {
    const before = this.before;
    const own = this.own;
    const adjacent = this.adjacent;
    const rows = this.rows;
    const size = this.size;
    zero(own, size + 1);
    zero(adjacent, size + 1);
    let far = 0;
    for (let row = 0, count = rows.count; row < count; row++) {
      const from = before[rows.first[row]];
      const to = before[rows.end[row]];
      const information = rows.information[row];
      const isInner = i32(from > 0) & i32(to < size);
      if (isInner & i32(to === from + 1)) {
        adjacent[from] += information;
        continue;
      }
      own[from] += information;
      own[to] += information;
      this.farFirst[far] = from;
      this.farEnd[far] = to;
      this.farInformation[far] = information;
      far += isInner;
    }
    this.far = far;
    // Gaussian elimination, written as sums of positive terms, so nothing cancels.
    let carried = 0.0;
    for (let k = 1; k < size; k++) {
      const reduced = own[k] + carried;
      const inverse = 1 / (reduced + adjacent[k] || 1);
      this.inversePivot[k] = inverse;
      carried = adjacent[k] * reduced * inverse;
    }
  }

  multiply(x: Doubles, out: Doubles): void {
    const own = this.own;
    const adjacent = this.adjacent;
    const first = this.farFirst;
    const end = this.farEnd;
    const information = this.farInformation;
    for (let k = 1, size = this.size; k < size; k++)
      out[k] =
        own[k] * x[k] + adjacent[k - 1] * (x[k] - x[k - 1]) + adjacent[k] * (x[k] - x[k + 1]);
    for (let i = 0, far = this.far; i < far; i++) {
      out[first[i]] -= information[i] * x[end[i]];
      out[end[i]] -= information[i] * x[first[i]];
    }
  }

  precondition(b: Doubles, out: Doubles): void {
    const adjacent = this.adjacent;
    const inversePivot = this.inversePivot;
    const size = this.size;
    let last = 0.0;
    for (let k = 1; k < size; k++) {
      last = (b[k] + adjacent[k - 1] * last) * inversePivot[k];
      out[k] = last;
    }
    for (let k = size - 2; k > 0; k--) {
      last = out[k] + adjacent[k] * inversePivot[k] * last;
      out[k] = last;
    }
  }
}
