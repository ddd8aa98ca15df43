// The extended model samples its shared parameters as one unbounded vector, so that one matrix can
// take out their correlations. These functions unpack it. A part's place, {first, last}, is data.

vector part(vector v, data array[] int place) {
  if (place[2] < place[1]) {
    return zeros_vector(0);
  }
  return v[place[1] : place[2]];
}

real entry(vector v, data array[] int place) {
  return v[place[1]];
}

real positive_jacobian(real free) {
  jacobian += free;
  return exp(free);
}

vector positives_jacobian(vector free) {
  jacobian += sum(free);
  return exp(free);
}

/** A number between 0 and 1. */
real share_jacobian(real free) {
  jacobian += log_inv_logit(free) + log1m_inv_logit(free);
  return inv_logit(free);
}
