// The matrix [[P + Fᵀ E F, Aᵀ], [A, 0]] as a sum of small dense elements: one for each block, one
// for each entry of A, and one for each unknown's own diagonal. It is never formed as a whole.
//
// E maps X to R X R, with R = G Gᴴ. A variable's column of F is a sparse Hermitian C + Cᴴ, so its
// image R C R + (R C R)ᴴ is a few outer products, and no Kronecker product is needed.
#pragma once

#include "conic/native/cones.hpp"
#include "linalg/dense_front.hpp"
#include "linalg/symbolic.hpp"

namespace vscopf::detail::native {

class Elements {
 public:
  Elements(const StandardForm& form, const Cones& cones, int threads);

  const Lists& unknowns() const { return unknowns_; }
  // Lays the elements out in the order of their fronts. Call it once, before add_to.
  void arrange(const Symbolic& symbolic);

  // Adds a front's elements. With a pool, large ones are shared among its threads.
  void add_to(const Front& front, int index, int thread, ThreadPool* pool);

 private:
  struct Fixed {  // an entry of P or A
    int row, column;
    double value;
  };
  struct Block {
    int order, batch, lane;
    int first_column, end_column;
  };
  struct Column {
    int place;  // in the front
    int first_term;
  };
  struct Term {  // an entry of F, and the entry of C that it stands for
    int packed;
    short pivot, other;
    double value;
  };

  void add_block(int element, int front, const Symbolic& symbolic);
  VSCOPF_INLINE void add_scalar_block(const Front& front, const Block& block) const;
  VSCOPF_INLINE void add_columns(const Front& front, const Block& block, int k, int first,
                                 Entry* scratch) const;

  const StandardForm& form_;
  const Cones& cones_;
  Lists unknowns_;  // the blocks, then the entries of A, then the diagonals
  std::vector<int> first_fixed_{0}, first_block_{0};  // by front
  std::vector<Fixed> fixed_;
  std::vector<Block> blocks_;
  std::vector<Column> columns_;  // each block's by place, and one more to end the last
  std::vector<Term> terms_;
  std::vector<std::vector<Entry>> scratch_;
};

}  // namespace vscopf::detail::native
