import { bisectRight } from "d3-array";
import type { BandedOperator } from "../../../kernels/product/banded/contract.js";
import { total } from "../../linalg/vectors.js";
import { buildOperator, compose, diagonalOperator } from "../../curves/stores/basis/operators.js";
import type { Space } from "../../curves/stores/basis/space.js";

/** Four-point Gauss-Legendre on [-1, 1]: exact for the squared second derivative up to order 6. */
const NODES = [-0.8611363115940526, -0.3399810435848563, 0.3399810435848563, 0.8611363115940526];
const NODE_WEIGHTS = [0.3478548451374538, 0.6521451548625461, 0.6521451548625461, 0.3478548451374538];

/** B-splines on `breaks`, which include both ends. Inner breaks may repeat. */
export function splineSpace(breaks: Float64Array, order: number): Space {
  const knots = padded(breaks, order);
  const k = knots.length - order;
  const wider = padded(breaks, order + 1);
  return {
    basis: { name: "bspline", k, order, knots: Array.from(breaks) },
    constant: new Float64Array(k).fill(1),
    line: order > 2 ? greville(knots, order) : undefined,
    rows: (points) => buildOperator(points.length, order, (j, weights) => valuesAt(knots, points[j], weights)),
    integrals(lower, upper) {
      // The integral of a B-spline is its area times the sum of the later B-splines of the next order.
      const shares = new Float64Array(k);
      const values = new Float64Array(order + 1);
      for (const [limit, sign] of [
        [upper, 1],
        [lower, -1],
      ]) {
        const start = valuesAt(wider, limit, values);
        for (let i = start + order - 1, sum = 0; i >= 0; i--) {
          shares[i] += sign * (i >= start ? (sum += values[i + 1 - start]) : 1);
        }
      }
      return shares.map((share, i) => (share * (knots[i + order] - knots[i])) / order);
    },
    derive() {
      if (order === 1) return { space: this, operator: diagonalOperator(new Float64Array(k)) };
      const slope = (i: number): number =>
        knots[i + order] > knots[i + 1] ? (order - 1) / (knots[i + order] - knots[i + 1]) : 0;
      return { space: splineSpace(breaks, order - 1), operator: differences(k, slope) };
    },
    roughness() {
      // Broken lines and steps have no second derivative; changes of level stand in for it.
      return order > 2 ? curvature(this, breaks, order) : differences(k, () => 1);
    },
  };
}

function padded(breaks: Float64Array, order: number): Float64Array {
  const knots = new Float64Array(breaks.length + 2 * (order - 1)).fill(breaks[0]);
  knots.set(breaks, order - 1);
  return knots.fill(breaks[breaks.length - 1], order - 1 + breaks.length);
}

/** The values of the B-splines that are not zero at `point`, by de Boor's recurrence. Gives the first of them. */
function valuesAt(knots: Float64Array, point: number, values: Float64Array): number {
  const order = values.length;
  const cell = bisectRight(knots, point, order, knots.length - order) - 1;
  values[0] = 1;
  for (let degree = 1; degree < order; degree++) {
    let carried = 0;
    for (let a = 0; a < degree; a++) {
      const [left, right] = [knots[cell + 1 + a - degree], knots[cell + 1 + a]];
      const along = (point - left) / (right - left);
      [values[a], carried] = [carried + (1 - along) * values[a], along * values[a]];
    }
    values[degree] = carried;
  }
  return cell - order + 1;
}

/** The Greville abscissae, scaled to [0, 1]: the coefficients of a straight line. */
function greville(knots: Float64Array, order: number): Float64Array {
  const places = knots.map((knot) => (knot - knots[0]) / (knots[knots.length - 1] - knots[0]));
  return places.slice(order).map((_, i) => total(places.subarray(i + 1, i + order)) / (order - 1));
}

function differences(k: number, factor: (i: number) => number): BandedOperator {
  return buildOperator(k - 1, 2, (i, weights) => {
    weights.set([-factor(i), factor(i)]);
    return i;
  });
}

function curvature(space: Space, breaks: Float64Array, order: number): BandedOperator {
  // Measured from the first break, so that an offset in the grid does not round the nodes.
  const places = breaks.map((point) => point - breaks[0]);
  const half = (q: number): number => (places[(q >> 2) + 1] - places[q >> 2]) / 2;
  const nodes = new Float64Array(4 * (breaks.length - 1)).map((_, q) => places[q >> 2] + half(q) * (1 + NODES[q & 3]));
  const values = splineSpace(places, order - 2).rows(nodes);
  const weighted = compose(
    diagonalOperator(nodes.map((_, q) => Math.sqrt(half(q) * NODE_WEIGHTS[q & 3]))),
    values,
    space.basis.k - 2,
    order - 2,
  );
  const first = space.derive();
  const second = compose(first.space.derive().operator, first.operator, space.basis.k, 3);
  return compose(weighted, second, space.basis.k, order);
}

/**
 * Cubic splines with one coefficient a knot that are straight from the outer knots to the ends of the domain. They are
 * B-splines whose outermost coefficients continue the line through the next two.
 */
export function naturalSplineSpace(knots: Float64Array, [left, right]: readonly [number, number]): Space {
  const k = knots.length;
  const [before, after] = [left < knots[0] ? [left] : [], right > knots[k - 1] ? [right] : []];
  const whole = splineSpace(Float64Array.from([...before, ...knots, ...after]), 4);
  const places = whole.line as Float64Array;
  const line = places.slice(1 + before.length, 1 + before.length + k);
  const expand = buildOperator(places.length, 2, (i, weights) => {
    const start = Math.max(0, Math.min(k - 2, i - 1 - before.length));
    const along = (places[i] - line[start]) / (line[start + 1] - line[start]);
    weights.set([1 - along, along]);
    return start;
  });
  const restrict = (operator: BandedOperator): BandedOperator =>
    compose(operator, expand, k, Math.min(k, operator.width));
  return {
    basis: { name: "cr", k, order: 4, knots: Array.from(knots) },
    published: restrict(whole.rows(knots)),
    constant: new Float64Array(k).fill(1),
    line,
    rows: (points) => restrict(whole.rows(points)),
    integrals: (lower, upper) =>
      restrict({ width: places.length, starts: Int32Array.of(0), weights: whole.integrals(lower, upper) }).weights,
    derive() {
      const { space, operator } = whole.derive();
      return { space, operator: restrict(operator) };
    },
    roughness: () => restrict(whole.roughness()),
  };
}
