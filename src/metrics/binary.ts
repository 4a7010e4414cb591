import {
  binaryMetric,
  f1,
  falseNegativeRate,
  falsePositiveRate,
  precision,
  recall,
  thresholdMetric,
} from './outcomes.js';

/** The count of positives predicted as such. */
export const streamingTruePositives = binaryMetric('true_positives', ({ tp }) => tp);
/** The count of negatives predicted as positive. */
export const streamingFalsePositives = binaryMetric('false_positives', ({ fp }) => fp);
/** The count of negatives predicted as such. */
export const streamingTrueNegatives = binaryMetric('true_negatives', ({ tn }) => tn);
/** The count of positives predicted as negative. */
export const streamingFalseNegatives = binaryMetric('false_negatives', ({ fn }) => fn);
/** The share of positive predictions that are right. */
export const streamingPrecision = binaryMetric('precision', precision);
/** The share of positives that are found. */
export const streamingRecall = binaryMetric('recall', recall);
/** The share of negatives predicted as positive. */
export const streamingFalsePositiveRate = binaryMetric('false_positive_rate', falsePositiveRate);
/** The share of positives that are missed. */
export const streamingFalseNegativeRate = binaryMetric('false_negative_rate', falseNegativeRate);
/** The harmonic mean of precision and recall. */
export const streamingF1 = binaryMetric('f1', f1);

/** The count of positives predicted as such, at each threshold. */
export const streamingTruePositivesAtThresholds = thresholdMetric('true_positives', ({ tp }) => tp);
/** The count of negatives predicted as positive, at each threshold. */
export const streamingFalsePositivesAtThresholds = thresholdMetric('false_positives', ({ fp }) => fp);
/** The count of negatives predicted as such, at each threshold. */
export const streamingTrueNegativesAtThresholds = thresholdMetric('true_negatives', ({ tn }) => tn);
/** The count of positives predicted as negative, at each threshold. */
export const streamingFalseNegativesAtThresholds = thresholdMetric('false_negatives', ({ fn }) => fn);
/** The share of positive predictions that are right, at each threshold. */
export const streamingPrecisionAtThresholds = thresholdMetric('precision', precision);
/** The share of positives that are found, at each threshold. */
export const streamingRecallAtThresholds = thresholdMetric('recall', recall);
/** The share of negatives predicted as positive, at each threshold. */
export const streamingFalsePositiveRateAtThresholds = thresholdMetric('false_positive_rate', falsePositiveRate);
/** The share of positives that are missed, at each threshold. */
export const streamingFalseNegativeRateAtThresholds = thresholdMetric('false_negative_rate', falseNegativeRate);
