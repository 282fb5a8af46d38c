// The commands that read, run and report pipelines.
#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/messages.hpp"
#include "cli/progress_bar.hpp"
#include "pipeline/convert.hpp"
#include "pipeline/method_options.hpp"
#include "pipeline/plan.hpp"
#include "pipeline/provenance.hpp"
#include "pipeline/steps/catalog.hpp"
#include "process/machine.hpp"
#include "report/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <iostream>
#include <set>

#include <unistd.h>

namespace episolve {
namespace {

namespace fs = std::filesystem;

std::vector<Override> overrides_of(const Arguments& arguments) {
    std::vector<Override> overrides;
    for (const std::string& text : arguments.settings) {
        const Written whole = written_argument(text);
        const std::size_t sign = text.find('=');
        if (sign == std::string::npos) {
            throw InputError(whole.place, "--set takes NAME=VALUE");
        }
        overrides.push_back({{std::string(trim(text.substr(0, sign))), whole.place},
                             {text.substr(sign + 1), {whole.place.source, 1, sign + 2}}});
    }
    return overrides;
}

Plan checked_plan(const YamlNode& pipeline, const Arguments& arguments, const Registry& registry) {
    return read_plan(pipeline, step_kinds(), registry, overrides_of(arguments));
}

YamlNode read_pipeline(const std::string& name) {
    if (name != "-") {
        return read_yaml(name);
    }
    std::string text(limits::yaml_file_bytes + 1, 0);
    text.resize(std::fread(text.data(), 1, text.size(), stdin));
    limits::check(static_cast<double>(text.size()), limits::yaml_file_bytes, "bytes of pipeline",
                  {});
    return parse_yaml(
        std::make_shared<const Source>(Source{"<standard input>", decode_text(text)}));
}

Context context_of(const Arguments& arguments, const Registry& registry,
                   Cluster* cluster = nullptr) {
    Supervisor* supervisor = Supervisor::current();
    supervisor->show_progress_on(arguments.quiet ? nullptr : terminal_progress_bar());
    return {registry, supervisor, arguments.threads != 0 ? arguments.threads : available_cores(),
            chosen_kernel(), cluster};
}

void print_problems(const Session& session) {
    constexpr std::size_t most_printed = 40;
    const std::set<std::string> failures(session.failures.begin(), session.failures.end());
    std::size_t warnings = 0;
    std::size_t errors = 0;
    for (const std::string& message : session.results.warnings) {
        if (failures.contains(message)) {
            if (++errors <= most_printed) {
                print_error(message);
            }
        } else if (++warnings <= most_printed) {
            print_warning(message);
        }
    }
    if (std::max(errors, warnings) > most_printed) {
        const std::size_t shown = std::min(errors, most_printed) + std::min(warnings, most_printed);
        print_warning(fmt::format("only {} of {} messages are shown; the report and --json hold "
                                  "them all",
                                  shown, errors + warnings));
    }
}

int run_and_print_problems(const Plan& plan, Session& session) {
    run_plan(plan, session);
    print_problems(session);
    return session.failures.empty() ? 0 : 1;
}

void print_written(const std::vector<fs::path>& files) {
    for (const fs::path& file : files) {
        std::cerr << "wrote " + file.string() + '\n';
    }
}

/// The pipeline that `episolve solve` stands for.
YamlNode pipeline_of_arguments(const Arguments& arguments, const Registry& registry) {
    const auto node = [](const std::string& text) { return YamlNode(written_argument(text)); };
    const std::string method = arguments.method.empty() ? default_method_name : arguments.method;
    std::vector<YamlEntry> time;
    std::vector<YamlEntry> options;
    if (!arguments.to.empty()) {
        put(time, "to", node(arguments.to));
    }
    if (!arguments.step.empty()) {
        put(time, "step", node(arguments.step));
        if (registry.method(written_argument(method))->option("step") != nullptr) {
            put(options, "step", node(arguments.step));
        }
    }
    std::vector<YamlEntry> keys{{{"options"}, YamlNode({}, options)}};
    if (!arguments.method.empty()) {
        put(keys, "method", node(method));
    }
    if (!arguments.seed.empty()) {
        put(keys, "seed", node(arguments.seed));
    }
    const YamlNode solve({}, keys);
    const YamlNode step({}, std::vector<YamlEntry>{{{"solve"}, solve}});
    return {{},
            std::vector<YamlEntry>{{{"model"}, node(arguments.subject)},
                                   {{"time"}, YamlNode({}, time)},
                                   {{"steps"}, YamlNode({}, std::vector<YamlNode>{step})}}};
}

} // namespace

int run_command(const Arguments& arguments, Registry& registry, const HostHooks& hooks) {
    const std::string stem = fs::path(arguments.subject).stem().string();
    const std::string name = stem.find_first_not_of(".-") == std::string::npos ? "pipeline" : stem;
    Plan plan = checked_plan(read_pipeline(arguments.subject), arguments, registry);
    const Context context = context_of(arguments, registry, hooks.cluster);
    if (hooks.instead_of_running) {
        return hooks.instead_of_running(plan, context);
    }
    if (plan.title.empty()) {
        plan.title = decode_text(name);
    }
    Session session(context);
    session.output_folder =
        arguments.folder.empty() ? fs::path("results") / name : fs::path(arguments.folder);
    const Results& results = session.results;
    const int status = run_and_print_problems(plan, session);
    if (arguments.json) {
        update_provenance(session);
        write_json(results, std::cout);
    } else if (!arguments.quiet) {
        std::cout << terminal_summary(results, wants_colour(STDOUT_FILENO)) << std::flush;
        print_written(session.files_written);
    }
    return status;
}

int solve_command(const Arguments& arguments, Registry& registry) {
    const Plan plan = checked_plan(pipeline_of_arguments(arguments, registry), arguments, registry);
    Session session(context_of(arguments, registry));
    const int status = run_and_print_problems(plan, session);
    if (const Table* trajectory = session.results.find(plan.steps.front().id)) {
        write_csv(*trajectory, std::cout);
    }
    return status;
}

int validate_command(const Arguments& arguments, Registry& registry) {
    const Plan plan = checked_plan(read_pipeline(arguments.subject), arguments, registry);
    for (const std::string& warning : plan.warnings) {
        print_warning(warning);
    }
    std::cout << fmt::format("{} is valid: {} step{}\n", arguments.subject, plan.steps.size(),
                             plan.steps.size() == 1 ? "" : "s");
    return 0;
}

int convert_command(const Arguments& arguments, const Registry& registry) {
    for (const std::string& warning :
         convert_model(written_argument(arguments.subject), arguments.folder, registry)) {
        print_warning(warning);
    }
    print_written({arguments.folder});
    return 0;
}

int report_command(const Arguments& arguments) {
    std::vector<std::string> formats;
    for (const std::string& format : arguments.formats) {
        const YamlNode word(written_argument(std::string(trim(format))));
        formats.push_back(report_formats()[word.choice(report_formats())]);
    }
    const fs::path file = arguments.subject;
    const fs::path beside = file.has_parent_path() ? file.parent_path() : ".";
    print_written(write_report(read_results(file),
                               arguments.folder.empty() ? beside : fs::path(arguments.folder),
                               formats.empty() ? default_report_formats() : formats));
    return 0;
}

} // namespace episolve
