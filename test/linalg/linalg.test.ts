import {
  CholeskyDecomposition,
  EigenvalueDecomposition,
  Matrix,
  pseudoInverse,
  QrDecomposition,
  solve,
} from "ml-matrix";
import { describe, expect, test } from "vitest";
import { runJob } from "../../src/core/job.js";
import { seededRandom } from "../../src/core/random.js";
import {
  bandEntry,
  bandMatrix,
  cholesky,
  pivotedCholesky,
  solveBand,
  symmetricMatrix,
} from "../../src/linalg/cholesky.js";
import { demmlerReinsch } from "../../src/linalg/demmler-reinsch.js";
import { leadingEigenpairs } from "../../src/linalg/lanczos.js";
import { columnMeans, fromRows, transpose } from "../../src/linalg/matrix.js";
import { crossProduct, multiply, multiplyFloat32, toOperand } from "../../src/linalg/products.js";
import { ridgePath } from "../../src/linalg/ridge.js";
import { dot, orthonormalize } from "../../src/linalg/vectors.js";
import { expectClose } from "../support/check.js";

// The expected values come from ml-matrix, which shares no code with ours, or from closed forms.
const run = (work) => runJob("test", undefined, [], work);
const draw = (rows, columns, seed = 1) => Matrix.random(rows, columns, { random: seededRandom(seed).normal });
const gram = (a) => a.transpose().mmul(a);
const ours = (a) => fromRows(a.to2DArray());
const band = (a) => symmetricMatrix(a.rows, (i, j) => a.get(i, j));
const vector = (a) => Float64Array.from(a.to1DArray());
const same = (actual, expected, abs = 1e-10) => expectClose(Array.from(actual), expected.to1DArray(), { abs });

describe.each([
  [1, 1],
  [9, 4],
  [3, 7],
])("a matrix of %d by %d", (rows, columns) => {
  const [a, b] = [draw(rows, columns), draw(columns, 5, 2)];

  test("is transposed, averaged and multiplied", async () => {
    same(transpose(ours(a)).values, a.transpose());
    same(await run((job) => columnMeans(job, ours(a))), Matrix.rowVector(a.mean("column")));
    same((await run((job) => multiply(job, ours(a), ours(b)))).values, a.mmul(b));
    same((await run((job) => multiply(job, ours(a), ours(b.transpose()), { transposeB: true }))).values, a.mmul(b));
    same(await run((job) => multiplyFloat32(job, { a: ours(a), b: ours(b) })), a.mmul(b), 1e-5);
  });
});

test.each([
  [7, 1],
  [7, 2],
  [8, 3],
  [3, 5],
])("a banded matrix of %d columns gives A'A in a band of %d", async (size, width) => {
  const rows = draw(20, Math.min(size, width));
  const starts = Int32Array.from({ length: 20 }, (_, i) => i % (size - rows.columns + 1));
  const full = new Matrix(20, size);
  starts.forEach((start, i) => full.setSubMatrix([rows.getRow(i)], i, start));
  const product = await run((job) => crossProduct(job, { ...ours(rows), starts }, bandMatrix(size, width)));
  same(
    Array.from({ length: size * size }, (_, at) => bandEntry(product, Math.floor(at / size), at % size)),
    gram(full),
  );
});

describe("Cholesky", () => {
  test.each([6, 71])("factors and solves %d equations", async (size) => {
    const [a, b] = [gram(draw(2 * size, size)), draw(size, 1, 2)];
    const factor = await run((job) => cholesky(job, band(a)));
    const lower = a.to2DArray().flatMap((row, i) => row.map((_, j) => (j > i ? 0 : bandEntry(factor, i, j))));
    same(lower, new CholeskyDecomposition(a).lowerTriangularMatrix);
    same(solveBand(factor, vector(b)), solve(a, b));
  });

  test("with pivoting stops at the rank", async () => {
    const a = gram(draw(3, 8));
    const columns = await run((job) => pivotedCholesky(job, 8, (i, j) => a.get(i, j)));
    expect(columns).toHaveLength(3);
    same(vector(gram(new Matrix(columns))), a);
  });
});

describe("Gram-Schmidt", () => {
  test("gives the diagonal of Householder's R, and an orthonormal Q even of the Hilbert matrix", () => {
    const hilbert = new Matrix(
      Array.from({ length: 9 }, (_, i) => Array.from({ length: 9 }, (_, j) => 1 / (i + j + 1))),
    );
    const q = hilbert.to2DArray().map((row) => Float64Array.from(row));
    const lengths = q.map((row, k) => orthonormalize(row, q.slice(0, k)));
    expectClose(lengths, new QrDecomposition(hilbert).upperTriangularMatrix.diag().map(Math.abs), { abs: 1e-14 });
    same(vector(gram(new Matrix(q))), Matrix.eye(9), 1e-14);
  });

  test("reports a dependent vector, and carries further entries along", () => {
    const [first, second] = [Float64Array.of(3, 4, 10), Float64Array.of(6, 8, 1)];
    expect(orthonormalize(first, [], { size: 2 })).toBe(5);
    expect(orthonormalize(second, [first], { size: 2, tolerance: 1e-9 })).toBe(0);
    expectClose([...first, ...second], [0.6, 0.8, 2, 0, 0, -19], { abs: 1e-14 });
  });
});

describe("eigenpairs", () => {
  const eigenpairs = async (a, truncation = { pve: 1, components: Infinity }) => {
    const pairs = await run((job) => leadingEigenpairs(job, ours(a), 1e-13, truncation));
    const values = Array.from(pairs.values);
    const vectors = Matrix.from1DArray(values.length, a.rows, pairs.vectors.values).transpose();
    same(vector(a.mmul(vectors)), vectors.mmul(Matrix.diag(values)), 1e-6);
    same(vector(gram(vectors)), Matrix.eye(values.length));
    return values;
  };

  test("all, and the leading ones", async () => {
    const a = gram(draw(60, 40));
    const expected = new EigenvalueDecomposition(a).realEigenvalues.sort((x, y) => y - x);
    expectClose(await eigenpairs(a), expected, { rel: 1e-10 });
    expectClose(await eigenpairs(a, { pve: 1, components: 3 }), expected.slice(0, 3), { rel: 1e-10 });
  });

  test.each([
    ["falls fast", (i) => 0.4 ** i, 12],
    ["falls slowly", (i) => 1 / (i + 1) ** 2, 10],
    ["is flat", (i) => 2 - i / 150, 5],
    ["repeats a value more often than a block has vectors", (i) => (i < 20 ? 3 : i < 25 ? 1 : 0), 22],
    ["has a low rank", (i) => Math.max(0, 3 - i), 10],
  ])("of a large matrix whose spectrum %s", async (_, value, components) => {
    const values = Array.from({ length: 150 }, (_, i) => value(i));
    const v = draw(150, 1);
    const reflection = Matrix.eye(150).sub(v.mmul(v.transpose()).mul(2 / v.norm("frobenius") ** 2));
    for (const a of [Matrix.diag(values), reflection.clone().mulRowVector(values).mmul(reflection)]) {
      const expected = values.slice(0, components).filter((kept) => kept > 0);
      expectClose(await eigenpairs(a, { pve: 1, components }), expected, { rel: 1e-10 });
    }
  });

  test("a repeated eigenvalue as often as it occurs, and none that is zero", async () => {
    const a = Matrix.diag([2, 0, 5, 2, 2, 1]);
    expectClose(await eigenpairs(a), [5, 2, 2, 2, 1], { abs: 1e-12 });
    expectClose(await eigenpairs(a, { pve: 0.7, components: 6 }), [5, 2, 2], { abs: 1e-12 });
  });
});

describe("penalised least squares", () => {
  test.each([
    [20, 5],
    [6, 11],
  ])("ridge on %d by %d solves the normal equations, with the least norm", async (rows, columns) => {
    const [z, y] = [draw(rows, columns).center("column"), draw(rows, 1, 2).center("column")];
    const fit = (penalty) =>
      run(async (job) => {
        const path = await ridgePath(job, toOperand(job, ours(z)), ours(y.transpose()));
        return (await path.coefficients(penalty)).values;
      });
    same(await fit(0.7), solve(gram(z).add(Matrix.eye(columns).mul(0.7)), z.transpose().mmul(y)));
    same(await fit(0), pseudoInverse(z, 1e-10).mmul(y));
  });

  test.each([
    [20, 5],
    [6, 11],
    [7, 6],
  ])("leave-one-out residuals of ridge on %d by %d are those of fits to the other rows", async (rows, columns) => {
    const [z, y, penalties] = [
      draw(rows, columns).center("column"),
      draw(rows, 2, 2).center("column"),
      [1e-3, 0.7, 50],
    ];
    const residual = (i, penalty) => {
      const [x, targets] = [z, y].map((whole) => whole.clone().removeRow(i));
      const [own, wanted] = [
        z.getRowVector(i).subRowVector(x.mean("column")),
        y.getRowVector(i).subRowVector(targets.mean("column")),
      ];
      const b = solve(gram(x.center("column")).add(Matrix.eye(columns).mul(penalty)), x.transpose().mmul(targets));
      return wanted.sub(own.mmul(b)).getRow(0);
    };
    const expected = penalties.map(
      (penalty) => new Matrix(Array.from({ length: rows }, (_, i) => residual(i, penalty))),
    );
    await run(async (job) => {
      const path = await ridgePath(job, toOperand(job, ours(z)), ours(y.transpose()));
      (await path.leaveOneOut(penalties)).forEach(({ values }, p) => same(values, expected[p].transpose(), 1e-8));
      const sizes = expected.map((residuals) => residuals.norm("frobenius"));
      expect(await path.chooseByLeaveOneOut(penalties)).toBe(penalties[sizes.indexOf(Math.min(...sizes))]);
    });
  });

  test("the Demmler-Reinsch basis solves the problem for any penalty", async () => {
    const [normal, penalty, b] = [gram(draw(15, 6)), gram(draw(4, 6, 2)), draw(6, 1, 3)];
    const { directions, roughness } = await run((job) => demmlerReinsch(job, band(normal), band(penalty), 1));
    for (const weight of [0, 30]) {
      const shrunk = directions.map((direction, a) => dot(direction, vector(b)) / (1 + weight * roughness[a]));
      same(
        vector(Matrix.rowVector(shrunk).mmul(new Matrix(directions))),
        solve(Matrix.mul(penalty, weight).add(normal), b),
      );
    }
  });
});
