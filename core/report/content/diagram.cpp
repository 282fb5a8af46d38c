#include "report/content/diagram.hpp"

#include "expr/letters.hpp"
#include "report/characters.hpp"

#include <algorithm>
#include <map>

namespace episolve::report {
namespace {

constexpr double letter_width = 7.6;
constexpr double stub_length = 34;
constexpr double arc_rise = 30;
constexpr double label_offset = 12;
constexpr int outside = -1;

std::string plain_label(std::string_view rate) {
    constexpr std::size_t widest = 34;
    constexpr std::string_view separators = " +-*/^()[],<>=@";
    std::string label;
    while (!rate.empty()) {
        const std::size_t length =
            std::clamp<std::size_t>(rate.find_first_of(separators), 1, rate.size());
        const std::string_view word = rate.substr(0, length);
        const GreekLetter* letter = greek_letter(word);
        label += letter != nullptr ? letter->character
                 : word == "*"     ? " "
                 : word == "-"     ? "−"
                                   : word;
        rate.remove_prefix(length);
    }
    return fitted(label, widest);
}

double text_width(const std::string& text) {
    return letter_width * static_cast<double>(display_width(text));
}

std::array<Point, 4> straight(Point from, Point to) {
    const Point middle{(from.x + to.x) / 2, (from.y + to.y) / 2};
    return {from, middle, middle, to};
}

using Flows = std::map<std::pair<int, int>, std::string>;

/// Sets the compartments' places, with room for the labels between and beneath them.
void place_compartments(Diagram& diagram, const Flows& flows, double middle) {
    const auto room_for = [&](int from, int to) {
        const auto flow = flows.find({from, to});
        return flow == flows.end() ? 0 : text_width(plain_label(flow->second)) + 22;
    };
    const auto half_label = [&](int i) {
        return std::max(room_for(i, outside), i > 0 ? room_for(outside, i) : 0) / 2;
    };
    const auto count = static_cast<int>(diagram.compartments.size());
    double right = 4;
    double labels_right = 0;
    for (int i = 0; i < count; ++i) {
        Diagram::Compartment& box = diagram.compartments[i];
        box.width = std::max(48.0, 1.3 * text_width(box.name) + 20);
        const bool first_unfed = i == 0 && room_for(outside, 0) == 0;
        const double gap = first_unfed ? 0 : std::max(56.0, room_for(i - 1, i));
        box.centre = {std::max(right + gap + box.width / 2, labels_right + half_label(i)), middle};
        right = box.centre.x + box.width / 2;
        labels_right = box.centre.x + half_label(i);
    }
    diagram.width = std::max(right, labels_right) + 4;
}

/// Neighbours are joined directly and others by an arc above. What leaves goes down.
Diagram::Arrow arrow_for(const Diagram& diagram, int from, int to, double rise) {
    const Diagram::Compartment& source = diagram.compartments[from == outside ? to : from];
    const Diagram::Compartment& target = diagram.compartments[to == outside ? from : to];
    const double x = source.centre.x;
    const double y = source.centre.y;
    const double top = y - Diagram::box_height / 2;
    const double bottom = y + Diagram::box_height / 2;
    Diagram::Arrow arrow;
    if (to == from + 1) {
        arrow.path = straight({from == outside ? 4 : x + source.width / 2, y},
                              {target.centre.x - target.width / 2, y});
        arrow.label_centre = {arrow.path[1].x, y - label_offset};
    } else if (to == outside) {
        arrow.path = straight({x, bottom}, {x, bottom + stub_length});
        arrow.label_centre = {x, bottom + stub_length + label_offset};
    } else if (from == outside) {
        arrow.path = straight({x, top - stub_length}, {x, top});
        arrow.label_centre = {x, top - stub_length - label_offset};
    } else {
        const double aside = to > from ? 14 : -14;
        const Point start{x + aside / 2, top};
        const Point end{target.centre.x - aside, top};
        // Such a curve reaches three quarters of the way to its control points.
        arrow.path = {start, {start.x, top - rise / 0.75}, {end.x, top - rise / 0.75}, end};
        arrow.label_centre = {(start.x + end.x) / 2, top - rise - label_offset + 2};
    }
    return arrow;
}

/// A reaction gets an arrow from each state that it drains to each that it fills.
std::vector<FlowText> arrows_of(const ModelDescription& model) {
    std::vector<FlowText> arrows;
    for (const FlowText& flow : model.flows) {
        // Results of release 1.0.0 have only the sides.
        const auto ends = [](const std::vector<std::string>& states, const std::string& side) {
            return states.empty() ? std::vector{side} : states;
        };
        const std::vector<std::string> sources = ends(flow.sources, flow.from);
        const std::vector<std::string> targets = ends(flow.targets, flow.to);
        for (const std::string& from : sources) {
            const bool is_catalyst = sources.size() > 1 && std::ranges::count(targets, from) > 0;
            for (const std::string& to : targets) {
                if (!is_catalyst && from != to) {
                    arrows.push_back({from, to, flow.rate});
                }
            }
        }
    }
    return arrows;
}

} // namespace

std::optional<Diagram> diagram_of(const ModelDescription& model) {
    constexpr std::size_t most_compartments = 12;
    if (model.flows.empty() || model.initial.size() > most_compartments) {
        return std::nullopt;
    }
    const std::vector<FlowText> arrows = arrows_of(model);
    Diagram diagram;
    diagram.name = model.id + ".diagram";
    std::map<std::string, int> index_of{{"", outside}};
    for (const NamedText& state : model.initial) {
        if (std::ranges::any_of(arrows, [&](const FlowText& flow) {
                return flow.from == state.name || flow.to == state.name;
            })) {
            index_of.emplace(state.name, static_cast<int>(diagram.compartments.size()));
            diagram.compartments.push_back({fitted(state.name, 24), {}, 0});
        }
    }
    Flows flows;
    for (const FlowText& flow : arrows) {
        if (index_of.contains(flow.from) && index_of.contains(flow.to)) {
            std::string& rate = flows[{index_of[flow.from], index_of[flow.to]}];
            rate += (rate.empty() ? "" : " + ") + flow.rate;
        }
    }
    if (flows.empty()) {
        return std::nullopt;
    }

    // Each arc gets a height of its own, the short ones lowest, and above what comes in from above.
    std::multimap<int, std::pair<int, int>> arcs;
    double headroom = 0;
    double footroom = 0;
    for (const auto& [ends, rate] : flows) {
        if (ends.second == outside) {
            footroom = stub_length + 2 * label_offset;
        } else if (ends.first == outside && ends.second > 0) {
            headroom = stub_length + label_offset;
        } else if (ends.second != ends.first + 1) {
            arcs.emplace(std::abs(ends.second - ends.first), ends);
        }
    }
    std::map<std::pair<int, int>, double> rises;
    for (const auto& [span, ends] : arcs) {
        headroom += arc_rise;
        rises[ends] = headroom;
    }
    headroom += headroom > 0 ? 2 * label_offset : 4;
    place_compartments(diagram, flows, headroom + Diagram::box_height / 2);
    diagram.height = headroom + Diagram::box_height + footroom + 4;
    for (const auto& [ends, rate] : flows) {
        Diagram::Arrow& arrow =
            diagram.arrows.emplace_back(arrow_for(diagram, ends.first, ends.second, rises[ends]));
        arrow.rate = rate;
        arrow.label = plain_label(rate);
    }
    return diagram;
}

} // namespace episolve::report
