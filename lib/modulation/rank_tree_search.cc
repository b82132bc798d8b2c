// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/rank_tree_search.h"

#include <cmath>
#include <cstring>
#include <map>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/rank_tree_search.cc"
#include <hwy/foreach_target.h>

#include "modulation/pattern-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {
namespace {

/// The ranks below a node of the tree.
struct rank_range {
    std::uint64_t first;
    std::uint64_t last;
    size_t node;
    float loss; ///< of its best pattern, against the best of all

    /// Takes the node's subcarrier if `lean` has no sign bit. A branch would be random.
    HWY_INLINE void narrow(const rank_tree_search::node& at, std::int32_t lean)
    {
        const auto skips = static_cast<std::uint64_t>(std::int64_t{ lean } >> 31U);
        const auto middle = first + at.with;
        last = (middle - 1) ^ (((middle - 1) ^ last) & skips);
        first += at.with & skips;
        node = at.taken ^ ((at.taken ^ at.skipped) & skips);
    }
};

/// For each index bit of one subblock, the least loss so far of a pattern that flips it.
class rival_losses
{
public:
    explicit rival_losses(size_t bits) : d_bits(bits) {}

    HWY_INLINE void load(const float* soft, size_t stride)
    {
        constexpr float slack = 1 + 0x1p-7F; // over what the list of rivals cuts off
        std::uint64_t best = 0;
        float ceiling = 0;
        for (size_t bit = 0; bit < d_bits; bit++) {
            const float value = soft[(d_bits - 1 - bit) * stride];
            best |= static_cast<std::uint64_t>(std::signbit(value)) << bit;
            d_losses[bit] = std::abs(value) * slack;
            d_ceilings[bit] = ceiling = std::max(ceiling, d_losses[bit]);
        }
        d_best = best;
    }

    HWY_INLINE void store(float* soft, size_t stride) const
    {
        for (size_t bit = 0; bit < d_bits; bit++) {
            float& value = soft[(d_bits - 1 - bit) * stride];
            value = std::copysign(d_losses[bit], value);
        }
    }

    /// No less than the loss of any bit that varies within the range.
    HWY_INLINE float ceiling(const rank_range& range) const
    {
        return d_ceilings[floor_log2(range.first ^ range.last)];
    }

    /// The bits for which `loss` would be a new least.
    HWY_INLINE std::uint64_t above(float loss) const
    {
        std::uint64_t found = 0;
        for (size_t bit = 0; bit < d_bits; bit += lanes) {
            std::array<std::uint8_t, 8> packed{};
            hn::StoreMaskBits(
                df, hn::Load(df, &d_losses[bit]) > splat(loss), packed.data());
            found |= std::uint64_t{ packed[0] | unsigned{ packed[1] } << 8U } << bit;
        }
        return found;
    }

    HWY_INLINE std::uint64_t flipped_by(std::uint64_t rank) const
    {
        return rank ^ d_best;
    }

    HWY_INLINE void lower(std::uint64_t bits, float loss)
    {
        for (; bits != 0; bits &= bits - 1) {
            d_losses[lowest(bits)] = loss;
        }
    }

private:
    HWY_ALIGN std::array<float, max_subset_size> d_losses{};
    std::array<float, max_subset_size> d_ceilings{};
    size_t d_bits;
    std::uint64_t d_best = 0;
};

/// \param leans By node, `lanes` apart: what the best pattern below it gains by taking
///              its subcarrier. The floats are kept as integers, whose signs are at hand
///              sooner.
HWY_INLINE void search_ranks(rival_losses& losses,
                             const rank_tree_search& tree,
                             const std::int32_t* leans)
{
    const rank_tree_search::node* const nodes = tree.nodes.data();
    // Where descents took the better branch, with the other's loss. Each is deeper than
    // the one before it.
    std::array<rank_range, max_subset_size + 1> forks;
    rank_range* fork = forks.data();
    rank_range at{ 0, only(tree.bits) - 1, tree.nodes.size() - 1, 0 };
    for (size_t descents = 0;; descents++) {
        const auto open = losses.above(at.loss);
        const auto open_or_higher = open | (0 - open);
        auto flipped = std::uint64_t{ 0 };
        if (descents >= rank_tree_search::max_descents) {
            flipped = first_subcarriers(floor_log2(2 * (at.first ^ at.last) + 1));
            at.last = at.first;
        }
        while (((at.first ^ at.last) & open_or_higher) != 0) {
            const std::int32_t lean = leans[at.node * lanes];
            float gain = 0;
            std::memcpy(&gain, &lean, sizeof(gain));
            const float loss = at.loss + std::abs(gain);
            *fork = { at.first, at.last, at.node, loss };
            fork += loss < losses.ceiling(at) ? 1 : 0;
            at.narrow(nodes[at.node], lean);
        }
        losses.lower((flipped | losses.flipped_by(at.first)) & open, at.loss);
        if (fork == forks.data()) {
            return;
        }
        at = *--fork;
        at.narrow(nodes[at.node], ~leans[at.node * lanes]);
    }
}

} // namespace

void rank_tree_kernel(soft_planes& soft,
                      const planes<float>& all_scores,
                      const rank_tree_search& tree)
{
    const span<const rank_tree_search::node> nodes(tree.nodes);
    thread_local aligned_vector<float> kept_best;
    thread_local aligned_vector<std::int32_t> kept_leans;
    kept_best.resize(nodes.size() * lanes);
    kept_leans.resize(nodes.size() * lanes);
    float* const best = kept_best.data();
    std::int32_t* const leans = kept_leans.data();
    hn::Store(splat(impossible), df, best);
    hn::Store(splat(0), df, best + lanes);
    rival_losses losses(tree.bits);
    for (size_t column = 0; column < all_scores.columns(); column += lanes) {
        const score_column scores(all_scores, column);
        for (size_t i = 2; i < nodes.size(); i++) {
            const auto taken =
                scores[nodes[i].subcarrier] + hn::Load(df, best + nodes[i].taken * lanes);
            const auto skipped = hn::Load(df, best + nodes[i].skipped * lanes);
            hn::Store(hn::Max(taken, skipped), df, best + i * lanes);
            hn::Store(hn::BitCast(di, taken - skipped), di, leans + i * lanes);
        }
        for (size_t lane = 0; lane < std::min(lanes, all_scores.columns() - column);
             lane++) {
            losses.load(&soft(0, column + lane), soft.stride());
            search_ranks(losses, tree, leans + lane);
            losses.store(&soft(0, column + lane), soft.stride());
        }
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(rank_tree_kernel);

rank_tree_search::rank_tree_search(size_t n, size_t k, size_t index_bits)
    : bits(index_bits), nodes(2)
{
    std::map<std::array<std::uint64_t, 3>, std::uint16_t> known;
    // The first `patterns` ways to make `left` of the subcarriers from j on active.
    const auto node_of = [&](const auto& self,
                             size_t j,
                             size_t left,
                             std::uint64_t patterns) -> std::uint16_t {
        if (patterns == 0 || left == 0) {
            return patterns == 0 ? 0 : 1;
        }
        std::uint16_t& number = known[{ j, left, patterns }];
        if (number == 0) {
            const auto with = std::min(binomial(n - 1 - j, left - 1), patterns);
            nodes.push_back({ with,
                              self(self, j + 1, left - 1, with),
                              self(self, j + 1, left, patterns - with),
                              static_cast<std::uint16_t>(j) });
            number = static_cast<std::uint16_t>(nodes.size() - 1);
        }
        return number;
    };
    node_of(node_of, 0, k, only(bits));
}

void rank_tree_search::refine(soft_planes& soft, const planes<float>& scores) const
{
    HWY_DYNAMIC_DISPATCH(rank_tree_kernel)(soft, scores, *this);
}

} // namespace gr::imrelay::core
#endif
