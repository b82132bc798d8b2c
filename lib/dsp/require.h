// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sstream>
#include <stdexcept>
#include <string_view>

namespace gr::imrelay {

/// Kept out of its callers, which it would make larger and slower to compile.
template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void throw_invalid(Parts... parts)
{
    std::ostringstream message;
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

/// Refuses a parameter at construction, as in "k = 5: must be at most n = 4".
/// The parts of `rule` are printed in turn. Python sees a ValueError.
template <class Value, class... Parts>
void require(bool holds, std::string_view name, const Value& value, const Parts&... rule)
{
    if (!holds) {
        throw_invalid(name, " = ", value, ": ", rule...);
    }
}

} // namespace gr::imrelay
