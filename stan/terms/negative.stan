/** All layers' thetas. One of dislike is left out of the product, and may have either sign. */
vector with_negative(vector of_positive, vector of_negative, data array[] int positive,
                     data array[] int negative) {
  vector[size(positive) + size(negative)] theta;
  theta[positive] = of_positive;
  theta[negative] = of_negative;
  return theta;
}
