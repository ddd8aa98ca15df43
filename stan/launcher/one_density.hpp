// Stands in for Stan's model_base_crtp, which compiles sixteen forms of a model's log density.
// NUTS needs one: up to a constant, with Jacobians and derivatives. That makes a build much quicker.
#define STAN_MODEL_MODEL_BASE_CRTP_HPP

#include <stan/model/model_base.hpp>

#include <stdexcept>
#include <vector>

namespace stan::model {

template <typename Model>
class model_base_crtp : public model_base {
  using Var = math::var;
  using Doubles = Eigen::VectorXd;
  using Vars = Eigen::Matrix<Var, -1, 1>;
  using Ints = std::vector<int>;

  const Model& model() const { return static_cast<const Model&>(*this); }

  template <typename Values>
  Var density(const Values& values, std::ostream* out) const {
    Vars point(values.size());
    std::copy(values.begin(), values.end(), point.begin());
    return log_prob_propto_jacobian(point, out);
  }

  [[noreturn]] static void refuse() {
    throw std::invalid_argument("The lpjmm launcher gives only the density that NUTS needs.");
  }

 public:
  explicit model_base_crtp(size_t parameters) : model_base(parameters) {}

  Var log_prob_propto_jacobian(Vars& point, std::ostream* out) const override {
    return model().template log_prob<true, true>(point, out);
  }
  Var log_prob_propto_jacobian(std::vector<Var>& point, Ints&, std::ostream* out) const override {
    return density(point, out);
  }
  // Stan asks for this only to see that a start is finite, for which the constant does not matter.
  double log_prob_jacobian(std::vector<double>& point, Ints&, std::ostream* out) const override {
    const math::nested_rev_autodiff scope;
    return density(point, out).val();
  }

#define LPJMM_REFUSE(Result, name, ...) \
  Result name(__VA_ARGS__, std::ostream*) const override { refuse(); }
#define LPJMM_REFUSE_ALL(name)                           \
  LPJMM_REFUSE(double, name, Doubles&)                   \
  LPJMM_REFUSE(Var, name, Vars&)                         \
  LPJMM_REFUSE(double, name, std::vector<double>&, Ints&) \
  LPJMM_REFUSE(Var, name, std::vector<Var>&, Ints&)
  LPJMM_REFUSE_ALL(log_prob)
  LPJMM_REFUSE_ALL(log_prob_propto)
  LPJMM_REFUSE(double, log_prob_jacobian, Doubles&)
  LPJMM_REFUSE(Var, log_prob_jacobian, Vars&)
  LPJMM_REFUSE(Var, log_prob_jacobian, std::vector<Var>&, Ints&)
  LPJMM_REFUSE(double, log_prob_propto_jacobian, Doubles&)
  LPJMM_REFUSE(double, log_prob_propto_jacobian, std::vector<double>&, Ints&)
  LPJMM_REFUSE(void, unconstrain_array, const Doubles&, Doubles&)
  LPJMM_REFUSE(void, unconstrain_array, const std::vector<double>&, std::vector<double>&)
  LPJMM_REFUSE(void, transform_inits, const io::var_context&, Doubles&)
  LPJMM_REFUSE(void, write_array, rng_t&, Doubles&, Doubles&, bool, bool)

  void write_array(rng_t& rng, std::vector<double>& point, Ints& integers,
                   std::vector<double>& values, bool transformed, bool generated,
                   std::ostream* out) const override {
    model().write_array(rng, point, integers, values, transformed, generated, out);
  }
};

}  // namespace stan::model
