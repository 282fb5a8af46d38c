// The contract between a pipeline and the kinds of step that it may hold.
#pragma once

#include "pipeline/keys.hpp"
#include "pipeline/session.hpp"
#include "pipeline/yaml.hpp"
#include "registry/method.hpp"
#include "study/scenario.hpp"

#include <memory>
#include <string>
#include <vector>

namespace episolve {

/// A checked step. It reports a failure through the session; if it throws instead, that is
/// reported for it. Later steps run either way.
class Step {
public:
    virtual ~Step() = default;
    virtual void run(Session& session) const = 0;
};

/// A step that only asks its request.
template <class Request> class RequestStep : public Step {
public:
    explicit RequestStep(Request checked) : request(std::move(checked)) {}
    void run(Session& session) const override { session.ask(request); }

    const Request request;
};

class Registry;
struct PlannedRun;

/// What a step's `read` works with. It does not outlive that call.
class StepReader {
public:
    virtual ~StepReader() = default;

    /// The step's map, already checked against the kind's keys.
    [[nodiscard]] virtual const YamlNode& node() const = 0;
    /// For a kind that takes a scenario. Throws InputError if the pipeline names no model.
    virtual std::shared_ptr<const Scenario> scenario() = 0;
    /// The keys `method` and `options`, with defaults, checked against the scenario's model.
    MethodChoice method() {
        MethodChoice choice = unchecked_method();
        choice.check(node().find("options") != nullptr ? node().part("options").place()
                                                       : node().place());
        return choice;
    }
    /// The same, for a step that sets more options before it checks that they go together.
    virtual MethodChoice unchecked_method() = 0;
    /// The key `id`, or else `fallback`. Refuses one that is taken or unfit for a file name. The
    /// step may then make the tables ID and ID.<anything>.
    virtual std::string claim_id(const std::string& fallback) = 0;
    /// The ids that earlier steps claimed.
    [[nodiscard]] virtual const std::vector<std::string>& earlier_ids() const = 0;
    /// Lets later steps `use` this id: its entry in `Study::estimates` will give values to these
    /// names.
    virtual void promise_estimates(const std::string& id, std::vector<std::string> names) = 0;
    /// The names that the earlier fit with this id will estimate, in the order of its draws. Throws
    /// InputError if there is no such fit, or if the step's model lacks one of them.
    virtual const std::vector<std::string>& promised_names(const YamlNode& id) = 0;
    /// Records in the provenance the value of a key that was left to its default.
    virtual void fill_in(const std::string& key, YamlNode value) = 0;
    void fill_in(const std::string& key, std::string text) {
        fill_in(key, scalar_node(std::move(text)));
    }
    /// Makes a run known to later steps. Throws InputError past the limits on runs and output.
    virtual void add_run(std::shared_ptr<const PlannedRun> run) = 0;
    /// Counts further table cells towards the limit on output.
    virtual void add_output(double values) = 0;
    [[nodiscard]] virtual const std::vector<std::shared_ptr<const PlannedRun>>& runs() const = 0;
    virtual const Registry& registry() = 0;
};

struct StepKind {
    std::string name;
    std::string summary;
    /// The kind's own. Every kind also has `id`.
    std::vector<Key> keys;
    /// Checks everything short of solving, data files included, and throws InputError.
    std::unique_ptr<Step> (*read)(StepReader&) = nullptr;
    /// Adds the keys `model`, `parameters`, `initial`, `time`, `events`, `outputs` and `use`.
    bool takes_scenario = false;
    /// Adds the keys `method` and `options`.
    bool takes_method = false;
};

} // namespace episolve
