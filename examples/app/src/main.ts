import { AnovaCard } from "./anova-card.js";
import { mountBackendPicker } from "./backend-picker.js";
import { ClassificationCard } from "./classification-card.js";
import { ClustersCard } from "./clusters-card.js";
import { CurvesCard } from "./curves-card.js";
import { DataCard } from "./data-card.js";
import { acceptDrops } from "./drop.js";
import { FpcaCard } from "./fpca-card.js";
import { OutliersCard } from "./outliers-card.js";
import { PredictCard } from "./predict-card.js";
import { RegistrationCard } from "./registration-card.js";
import { RegressionCard } from "./regression-card.js";

// Each card feeds the next: a change to one clears whatever was computed from it.
const predict = new PredictCard();
const predictors = [new RegressionCard(), new ClassificationCard()];
for (const card of predictors) card.onModel = (predictor) => predict.setPredictor(predictor);
const analyses = [
  new FpcaCard(),
  new RegistrationCard(),
  new ClustersCard(),
  new OutliersCard(),
  new AnovaCard(),
  ...predictors,
];
const curves = new CurvesCard((study) => {
  for (const analysis of analyses) analysis.setStudy(study);
  predict.setPredictor();
  predict.element.hidden = predictors.every(({ element }) => element.hidden);
});
const data = new DataCard((dataset) => curves.setDataset(dataset));
const cards = [data, curves, ...analyses, predict];

document.querySelector("main")?.append(...cards.map(({ element }) => element));
acceptDrops((file, target) => (predict.ready && predict.element.contains(target) ? predict : data).open(file));
data.open();

await mountBackendPicker(
  document.querySelector("#backend") as Element,
  () => cards.forEach(({ runner }) => runner.cancel()),
  () => curves.recompute(),
);
