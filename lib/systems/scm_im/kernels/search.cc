// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/scm_im/kernels/detector.h"

#include "dsp/combinations.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "systems/scm_im/kernels/search.cc"
#include <hwy/foreach_target.h>

#include "systems/scm_im/kernels/lanes-inl.h"

#include <limits>

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::scm::HWY_NAMESPACE {
namespace {

constexpr float never = std::numeric_limits<float>::infinity();

/// The costs of one vector of blocks, close together in the cache.
class cost_table
{
public:
    explicit cost_table(size_t n) : d_n(n), d_items((n * n + group) * lanes) {}

    /// Takes each slot's least cost off its row, which keeps the small differences of a
    /// weak slot from drowning in a sum. Padding becomes zero, or at least finite.
    HWY_INLINE void fill(const planes<float>& cost, size_t column)
    {
        const flags real = hn::FirstN(df, std::min(lanes, cost.columns() - column));
        for (size_t k = 0; k < d_n; k++) {
            const auto given = [&](size_t j) HWY_ATTR {
                return hn::Load(df, cost.row(k * d_n + j) + column);
            };
            floats least = given(0);
            for (size_t j = 1; j < d_n; j++) {
                least = hn::Min(least, given(j));
            }
            for (size_t j = 0; j < d_n; j++) {
                hn::Store(hn::IfThenElseZero(real, given(j) - least),
                          df,
                          &d_items[(k * d_n + j) * lanes]);
            }
        }
    }

    HWY_INLINE floats at(size_t slot, size_t mode) const
    {
        return hn::Load(df, &d_items[(slot * d_n + mode) * lanes]);
    }

    /// The costs of a slot that differs from lane to lane; anything finite where that is
    /// negative. Blending the few rows in use is several times as fast as gathering.
    HWY_INLINE void pick_row(per_chunk<floats>& row, ints slot) const
    {
        HWY_ALIGN std::array<std::int32_t, lanes> slots;
        hn::Store(slot, di, slots.data());
        subset wanted = 0;
        for (const std::int32_t k : slots) {
            wanted |= subset{ k >= 0 } << (k & 63);
        }
        for (size_t first = 0; first < d_n; first += group) {
            std::array<floats, group> picked;
            HWY_UNROLL(8)
            for (size_t j = 0; j < group; j++) {
                picked[j] = splat(0); // on NEON, {} would not zero a vector
            }
            for (subset left = wanted; left; left &= left - 1) {
                const flags here = equal(slot, splat_int(lowest(left)));
                HWY_UNROLL(8)
                for (size_t j = 0; j < group; j++) {
                    picked[j] =
                        hn::IfThenElse(here, at(lowest(left), first + j), picked[j]);
                }
            }
            HWY_UNROLL(8)
            for (size_t j = 0; j < group; j++) {
                row[first + j] = picked[j];
            }
        }
    }

private:
    static constexpr size_t group = 8; ///< modes that stay in registers

    size_t d_n;
    aligned_vector<float> d_items;
};

/// The cheapest of some modes; the lower one on a tie.
struct cheapest {
    floats cost;
    ints mode;

    HWY_INLINE void consider(floats other, ints j)
    {
        mode = choose(other < cost, j, mode);
        cost = hn::Min(cost, other);
    }
};

template <class D>
HWY_INLINE subset lanes_of(D d, hn::Mask<D> mask)
{
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(d, mask, bits.data());
    return bits[0] | bits[1] << 8U;
}

/// Each slot's cheapest mode, for a vector of blocks. Where several slots want one mode,
/// it goes to the one that would lose most by its second choice; the first on a tie.
struct favourites {
    template <class T>
    using table = std::array<std::array<T, lanes>, modes::max_chunks>;

    HWY_ALIGN table<std::int32_t> mode;
    HWY_ALIGN table<float> cost;
    HWY_ALIGN table<float> loss;
    HWY_ALIGN table<std::int32_t> outbid; ///< −1 or 0

    /// Puts them in `order`, and returns the lanes in which that is no permutation.
    HWY_INLINE subset find(index_planes& order, const planes<float>& costs, size_t column)
    {
        const size_t n = order.rows();
        const size_t stride = costs.stride();
        ints any = hn::Zero(di);
        for (size_t k = 0; k < n; k++) {
            const float* const row = costs.row(k * n) + column;
            cheapest best{ hn::Load(df, row), hn::Zero(di) };
            floats second = splat(never);
            ints j = hn::Zero(di);
            for (size_t i = 1; i < n; i++) {
                const floats other = hn::Load(df, row + i * stride);
                second = hn::Min(second, hn::Max(best.cost, other));
                j += splat_int(1);
                best.consider(other, j);
            }
            const floats bid = second - best.cost;
            ints lost = hn::Zero(di);
            for (size_t i = 0; i < k; i++) {
                const ints rival =
                    hn::VecFromMask(di, hn::Load(di, mode[i].data()) == best.mode);
                const ints higher = hn::BitCast(
                    di, hn::VecFromMask(df, bid > hn::Load(df, loss[i].data())));
                lost = hn::Or(lost, hn::AndNot(higher, rival));
                hn::Store(hn::OrAnd(hn::Load(di, outbid[i].data()), higher, rival),
                          di,
                          outbid[i].data());
                any = hn::Or(any, rival);
            }
            hn::Store(best.mode, di, order.row(k) + column);
            hn::Store(best.mode, di, mode[k].data());
            hn::Store(best.cost, df, cost[k].data());
            hn::Store(bid, df, loss[k].data());
            hn::Store(lost, di, outbid[k].data());
        }
        const auto real = hn::FirstN(di, std::min(lanes, costs.columns() - column));
        return lanes_of(di, hn::And(real, hn::MaskFromVec(any)));
    }
};

/// Linear assignment by shortest augmenting paths (Jonker and Volgenant), of up to `Size`
/// slots. A slot that has won its favourite mode pays all that it gains by it. Each that
/// was outbid then follows the cheapest chain of "I take your mode, you take another"
/// that ends at a free mode, found by Dijkstra's method on costs plus prices.
///
/// Chains differ too much for blocks to keep in step, so here a lane is a mode.
template <size_t Size>
class assignment
{
public:
    /// Costs beyond the last mode stay infinite.
    explicit assignment(size_t n) : d_n(n), d_costs(n * Size * lanes, never)
    {
        d_spike[Size] = never;
    }

    /// Completes `order` in the `blocks` of one vector.
    HWY_INLINE void solve(index_planes& order,
                          const planes<float>& costs,
                          size_t column,
                          const favourites& wanted,
                          subset blocks)
    {
        take_costs(costs, column, wanted);
        for (; blocks; blocks &= blocks - 1) {
            const size_t lane = lowest(blocks);
            d_block = d_costs.data() + lane * quad;
            for (subset left = take_favourites(wanted, lane); left; left &= left - 1) {
                hand_over(order, column + lane, lowest(left), find_chain(lowest(left)));
            }
        }
    }

private:
    static constexpr int none = -1;
    static constexpr size_t quad = 4; ///< modes of one block that lie side by side
    static constexpr hn::CappedTag<float, quad> dq{};
    static constexpr hn::RebindToSigned<hn::CappedTag<float, quad>> dm{};
    static constexpr size_t width = hn::MaxLanes(dq);
    static constexpr size_t parts = Size / width;
    using part = hn::Vec<decltype(dq)>;

    static constexpr size_t place(size_t slot, size_t mode)
    {
        return (slot * Size + mode / quad * quad) * lanes + mode % quad;
    }

    /// Takes each slot's least cost off its row, which keeps the small differences of a
    /// weak slot from drowning in a sum.
    HWY_INLINE void
    take_costs(const planes<float>& costs, size_t column, const favourites& wanted)
    {
        const size_t n = d_n;
        const size_t stride = costs.stride();
        for (size_t k = 0; k < n; k++) {
            const float* const row = costs.row(k * n) + column;
            const floats least = hn::Load(df, wanted.cost[k].data());
            const auto extra = [&](size_t j) HWY_ATTR {
                return j < n ? hn::Load(df, row + j * stride) - least : splat(never);
            };
            for (size_t j = 0; j < n; j += quad) {
                hn::StoreInterleaved4(extra(j),
                                      extra(j + 1),
                                      extra(j + 2),
                                      extra(j + 3),
                                      df,
                                      &d_costs[place(k, j)]);
            }
        }
    }

    /// Returns the slots that were outbid.
    HWY_INLINE subset take_favourites(const favourites& wanted, size_t lane)
    {
        for (size_t j = 0; j < Size; j += width) {
            hn::Store(hn::Zero(dq), dq, &d_price[j]);
        }
        subset waiting = 0;
        subset taken = 0;
        for (size_t k = d_n; k-- > 0;) {
            const auto outbid = static_cast<std::uint32_t>(wanted.outbid[k][lane]);
            const size_t mode =
                wanted.mode[k][lane] + (outbid & Size); // or a spare place
            d_owner[mode] = static_cast<std::int32_t>(k);
            d_price[mode] = wanted.loss[k][lane];
            waiting = 2 * waiting + (outbid & 1U);
            taken |= only(wanted.mode[k][lane]);
        }
        d_free = ~taken;
        return waiting;
    }

    HWY_INLINE part priced(size_t slot, size_t p) const
    {
        return hn::Load(dq, d_block + place(slot, p * width)) +
               hn::Load(dq, &d_price[p * width]);
    }

    /// Returns the free mode at the chain's end, and raises the prices along the way.
    HWY_INLINE size_t find_chain(size_t slot)
    {
        std::array<part, parts> distance;
        std::array<part, parts> closed; // `never` once a distance is final, else 0
        std::array<hn::Vec<decltype(dm)>, parts> before;
        HWY_UNROLL(8)
        for (size_t p = 0; p < parts; p++) {
            distance[p] = priced(slot, p);
            closed[p] = hn::Zero(dq);
            before[p] = hn::Set(dm, none);
        }
        // Each round closes a mode that has an owner, and at least one has none.
        for (;;) {
            part least = distance[0] + closed[0];
            HWY_UNROLL(8)
            for (size_t p = 1; p < parts; p++) {
                least = hn::Min(least, distance[p] + closed[p]);
            }
            least = hn::MinOfLanes(dq, least);
            subset nearest = 0;
            HWY_UNROLL(8)
            for (size_t p = 0; p < parts; p++) {
                nearest |= lanes_of(dq, distance[p] + closed[p] == least) << (p * width);
            }
            if (nearest & d_free) {
                HWY_UNROLL(8)
                for (size_t p = 0; p < parts; p++) {
                    float* const price = &d_price[p * width];
                    const part rise = hn::Max(least - distance[p], hn::Zero(dq));
                    hn::Store(hn::Load(dq, price) + rise, dq, price);
                    hn::Store(before[p], dm, &d_before[p * width]);
                }
                return lowest(nearest & d_free);
            }
            const size_t mode = lowest(nearest);
            const auto owner = static_cast<size_t>(d_owner[mode]);
            const part so_far =
                least - hn::Set(dq, d_block[place(owner, mode)] + d_price[mode]);
            const auto via = hn::Set(dm, static_cast<std::int32_t>(mode));
            HWY_UNROLL(8)
            for (size_t p = 0; p < parts; p++) {
                closed[p] += hn::LoadU(dq, &d_spike[Size - mode + p * width]);
                const part other = priced(owner, p) + closed[p] + so_far;
                before[p] = hn::IfThenElse(
                    hn::RebindMask(dm, other < distance[p]), via, before[p]);
                distance[p] = hn::Min(distance[p], other);
            }
        }
    }

    /// Walks the chain back: each mode goes to the owner of the one before it.
    HWY_INLINE void
    hand_over(index_planes& order, size_t column, size_t slot, size_t mode)
    {
        d_free &= ~only(mode);
        for (; d_before[mode] != none; mode = d_before[mode]) {
            d_owner[mode] = d_owner[d_before[mode]];
            order(d_owner[mode], column) = static_cast<std::int32_t>(mode);
        }
        d_owner[mode] = static_cast<std::int32_t>(slot);
        order(slot, column) = static_cast<std::int32_t>(mode);
    }

    HWY_ALIGN std::array<float, 2 * Size> d_price{};
    HWY_ALIGN std::array<std::int32_t, 2 * Size> d_owner{};
    HWY_ALIGN std::array<std::int32_t, Size> d_before{};
    std::array<float, 2 * Size> d_spike{}; ///< zero but for `never` in the middle
    size_t d_n;
    aligned_vector<float> d_costs;
    const float* d_block = nullptr;
    subset d_free = 0; ///< modes with no owner
};

template <size_t Size>
void assign(index_planes& order, const planes<float>& costs)
{
    if constexpr (Size < modes::max_chunks) {
        if (order.rows() > Size) {
            return assign<2 * Size>(order, costs);
        }
    }
    favourites wanted;
    assignment<Size> solver(order.rows());
    for (size_t column = 0; column < order.columns(); column += lanes) {
        if (const subset blocks = wanted.find(order, costs, column)) {
            solver.solve(order, costs, column, wanted, blocks);
        }
    }
}

HWY_INLINE void take_greedily(index_planes& order,
                              const cost_table& costs,
                              const planes<float>& strength,
                              size_t column)
{
    const size_t n = order.rows();
    per_chunk<floats> row;
    per_chunk<floats> waiting;
    per_chunk<floats> closed;
    for (size_t k = 0; k < n; k++) {
        const floats given = hn::Load(df, strength.row(k) + column);
        waiting[k] = hn::Neg(hn::IfThenElseZero(given > splat(0), given));
        closed[k] = splat(0);
    }
    for (size_t turn = 0; turn < n; turn++) {
        cheapest strongest{ splat(never), hn::Zero(di) };
        for (size_t k = 0; k < n; k++) {
            strongest.consider(waiting[k], splat_int(k));
        }
        costs.pick_row(row, strongest.mode);
        cheapest best{ splat(never), hn::Zero(di) };
        for (size_t j = 0; j < n; j++) {
            best.consider(row[j] + closed[j], splat_int(j));
        }
        for (size_t i = 0; i < n; i++) {
            const flags served = equal(strongest.mode, splat_int(i));
            std::int32_t* const position = order.row(i) + column;
            hn::Store(choose(served, best.mode, hn::Load(di, position)), di, position);
            waiting[i] = hn::IfThenElse(served, splat(never), waiting[i]);
            closed[i] =
                hn::IfThenElse(equal(best.mode, splat_int(i)), splat(never), closed[i]);
        }
    }
}

} // namespace

void search_kernel(index_planes& order, const mode_costs& costs, bool exact)
{
    if (exact) {
        return assign<4>(order, costs.cost);
    }
    favourites wanted;
    cost_table table(order.rows());
    for (size_t column = 0; column < order.columns(); column += lanes) {
        if (wanted.find(order, costs.cost, column)) {
            table.fill(costs.cost, column);
            take_greedily(order, table, costs.strength, column);
        }
    }
}

} // namespace gr::imrelay::core::scm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core::scm {

HWY_EXPORT(search_kernel);

void find_order(index_planes& order, const mode_costs& costs, detector rule)
{
    order.resize(costs.strength.rows(), costs.strength.columns());
    const bool exact = rule == detector::ml || rule == detector::ml_weighted;
    HWY_DYNAMIC_DISPATCH(search_kernel)(order, costs, exact);
}

} // namespace gr::imrelay::core::scm
#endif
