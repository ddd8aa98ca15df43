// Flips of missing attributes that fit as well high as low. Each iteration of NUTS samples the next
// blend of the data's log density at x_missing and at its mirror image, while all else adapts.
// lpjmm/_sampler/flips.py accepts or rejects the image at the end.

/** Image 1 is x_missing itself. */
vector image_of(vector x_missing, int image, data array[] int flipped, data vector flip_sums) {
  vector[rows(x_missing)] values = x_missing;
  if (image == 2) {
    values[flipped] = flip_sums - x_missing[flipped];
  }
  return values;
}
