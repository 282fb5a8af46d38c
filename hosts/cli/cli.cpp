// Arguments in, exit status out. The only user of CLI11.
#include "cli/cli.hpp"

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/completion.hpp"
#include "cli/messages.hpp"
#include "cli/signals.hpp"
#include "conformance/commands.hpp"
#include "pipeline/model_file.hpp"
#include "pipeline/provenance.hpp"
#include "pipeline/schema.hpp"
#include "pipeline/steps/catalog.hpp"
#include "process/faults.hpp"
#include "process/folders.hpp"
#include "report/report.hpp"

#include <CLI/CLI.hpp>

#include <iostream>
#include <map>

namespace episolve {
namespace {

constexpr int status_failed = 1;
constexpr int status_bad_input = 2;

class CommandLine {
public:
    explicit CommandLine(const HostHooks& hooks) {
        app_.set_version_flag("--version", "episolve " + std::string(program_version()));
        app_.add_option("--plugin-path", arguments_.plugin_paths,
                        "Look for plugins here first; goes with any command")
            ->type_name("DIR")
            ->allow_extra_args(false);
        app_.fallthrough();
        app_.allow_extras();
        app_.require_subcommand(0, 1);
        app_.footer("Exit status: 0 done; 1 a run, an expectation or a check failed; 2 bad input; "
                    "130 interrupted.");
        add_pipeline_commands(hooks);
        add_listing_commands();
        add_plugin_commands();
    }

    int run(int argc, char** argv) {
        try {
            app_.parse(argc, argv);
        } catch (const CLI::Success& request) {
            return app_.exit(request);
        } catch (const CLI::ParseError& error) {
            refuse_stray_words();
            throw InputError({}, std::string(error.what()) + "; see --help");
        }
        refuse_stray_words();
        const auto action = actions_.find(&chosen());
        if (action == actions_.end()) {
            std::cerr << app_.help();
            return status_bad_input;
        }
        Registry registry(plugin_settings(running_program(), {arguments_.plugin_paths.begin(),
                                                              arguments_.plugin_paths.end()}),
                          read_model_file);
        return action->second(registry);
    }

private:
    using Action = std::function<int(Registry&)>;

    CLI::App& add(CLI::App& parent, const char* name, const char* summary, Action action) {
        CLI::App* command = parent.add_subcommand(name, summary);
        actions_[command] = std::move(action);
        return *command;
    }

    void add_subject(CLI::App& command, const char* name, const char* help) {
        command.add_option(name, arguments_.subject, help)->required()->type_name("");
    }

    void add_set_option(CLI::App& command) {
        command
            .add_option("--set", arguments_.settings,
                        "Change a parameter, an initial value or a method's option")
            ->type_name("NAME=VALUE")
            ->allow_extra_args(false);
    }

    void add_pipeline_commands(const HostHooks& hooks) {
        CLI::App& run = add(app_, "run", "Run a pipeline", [this, &hooks](Registry& registry) {
            return run_command(arguments_, registry, hooks);
        });
        add_subject(run, "PIPELINE", "A YAML file");
        run.add_option("--out", arguments_.folder, "Where reports go; results/<name> by default")
            ->type_name("DIR");
        run.add_flag("--json", arguments_.json, "Print every table as JSON, not the summary");
        add_set_option(run);
        run.add_option("--threads", arguments_.threads, "For sweeps and fits; all cores by default")
            ->type_name("N")
            ->check(CLI::Range(std::size_t{1}, limits::threads));
        run.add_flag("--quiet", arguments_.quiet, "Print only warnings and errors");

        CLI::App& solve =
            add(app_, "solve", "Solve one model, and print CSV",
                [this](Registry& registry) { return solve_command(arguments_, registry); });
        add_subject(solve, "MODEL", "A model's name or file");
        solve.add_option("--method", arguments_.method, "A method's name")->type_name("NAME");
        solve.add_option("--to", arguments_.to, "The end of time")->type_name("T");
        solve.add_option("--step", arguments_.step, "The time between rows, and a method's step")
            ->type_name("H");
        solve.add_option("--seed", arguments_.seed, "Decides a random path")->type_name("N");
        add_set_option(solve);

        CLI::App& validate =
            add(app_, "validate", "Check a pipeline without solving",
                [this](Registry& registry) { return validate_command(arguments_, registry); });
        add_subject(validate, "PIPELINE", "A YAML file");
        add_set_option(validate);

        CLI::App& convert =
            add(app_, "convert", "Write a model in another format",
                [this](Registry& registry) { return convert_command(arguments_, registry); });
        add_subject(convert, "IN", "A model's name or file");
        convert
            .add_option("OUT", arguments_.folder,
                        "The file to write, whose ending gives the format")
            ->required()
            ->type_name("");

        CLI::App& report = add(app_, "report", "Write a report again from stored results",
                               [this](Registry&) { return report_command(arguments_); });
        add_subject(report, "RESULTS", "A results.json");
        report.add_option("--out", arguments_.folder, "Where it goes; beside RESULTS by default")
            ->type_name("DIR");
        report.add_option("--formats", arguments_.formats, "Any of " + join(report_formats(), ","))
            ->type_name("LIST")
            ->delimiter(',')
            ->allow_extra_args(false);
    }

    void add_listing_commands() {
        CLI::App& list =
            add(app_, "list", "List the installed models, methods and readers",
                [this](Registry& registry) { return list_command(arguments_, registry); });
        list.add_option("KIND", arguments_.kind)
            ->check(CLI::IsMember({"models", "methods", "readers"}));
        list.add_flag("--json", arguments_.json, "Print JSON");

        add_subject(
            add(app_, "describe", "Show a model's equations or a method's options",
                [this](Registry& registry) { return describe_command(arguments_, registry); }),
            "NAME", "A plugin's name or file");

        add(app_, "schema", "Print the JSON Schema of pipelines", [](Registry& registry) {
            std::cout << pipeline_schema(step_kinds(), registry) << '\n';
            return 0;
        });

        add(app_, "completion", "Print a completion script for a shell",
            [this](Registry&) {
                std::cout << completion_script(arguments_.subject, command_words());
                return 0;
            })
            .add_option("SHELL", arguments_.subject)
            ->required()
            ->check(CLI::IsMember({"bash", "zsh"}));
    }

    void add_plugin_commands() {
        CLI::App& plugin =
            *app_.add_subcommand("plugin", "Make, pack, check, install or remove a plugin");
        CLI::App& make = add(plugin, "new", "Write a working plugin project", [this](Registry&) {
            new_plugin(arguments_.kind, arguments_.subject, arguments_.folder,
                       installation_of(running_program()), std::cout);
            return 0;
        });
        make.add_option("KIND", arguments_.kind)
            ->required()
            ->check(CLI::IsMember({"model", "method", "stochastic-method", "reader"}));
        add_subject(make, "NAME", "The plugin's name");
        make.add_option("DIR", arguments_.folder, "A new or empty folder")->required();

        CLI::App& pack = add(
            plugin, "pack", "Make one file of a model and its data", [this](Registry& registry) {
                const bool good =
                    pack_plugin(registry, arguments_.subject, arguments_.folder, std::cout);
                return good ? 0 : status_failed;
            });
        add_subject(pack, "DIR", "The model's folder, or its file in that folder");
        pack.add_option("--out", arguments_.folder, "Where the pack goes; this folder by default")
            ->type_name("DIR");

        add_subject(add(plugin, "check", "Run the conformance checks",
                        [this](Registry& registry) {
                            const bool good = check_plugin(registry, arguments_.subject, std::cout);
                            return good ? 0 : status_failed;
                        }),
                    "FILE", "A shared library, a YAML model or a pack");
        add_subject(add(plugin, "install", "Check a plugin, and copy it to your plugin folder",
                        [this](Registry& registry) {
                            const bool good =
                                install_plugin(registry, arguments_.subject, std::cout);
                            return good ? 0 : status_failed;
                        }),
                    "FILE", "A shared library, a YAML model or a pack");
        add_subject(add(plugin, "remove", "Remove a plugin from your plugin folder",
                        [this](Registry& registry) {
                            remove_plugin(registry, arguments_.subject, std::cout);
                            return 0;
                        }),
                    "NAME", "The plugin's name");
    }

    [[nodiscard]] const CLI::App& chosen() const {
        const CLI::App* command = &app_;
        while (!command->get_subcommands().empty()) {
            command = command->get_subcommands().front();
        }
        return *command;
    }

    static std::vector<std::string> long_options(const CLI::App& command) {
        std::vector<std::string> words;
        for (const CLI::Option* option : command.get_options()) {
            if (!option->get_lnames().empty() && option != command.get_help_ptr()) {
                words.push_back("--" + option->get_lnames().front());
            }
        }
        return words;
    }

    [[nodiscard]] std::vector<CommandWords> command_words() const {
        std::vector<CommandWords> words;
        for (const CLI::App* command : app_.get_subcommands({})) {
            words.push_back({command->get_name(), long_options(*command)});
        }
        return words;
    }

    /// CLI11 would refuse them too, but with no suggestion.
    void refuse_stray_words() const {
        std::vector<std::string> stray = app_.remaining(true);
        std::erase(stray, "--");
        if (stray.empty()) {
            return;
        }
        std::vector<std::string> known = long_options(chosen());
        known.emplace_back("--plugin-path");
        for (const CLI::App* command : chosen().get_subcommands({})) {
            known.push_back(command->get_name());
        }
        const std::string nearest = suggestion(stray.front(), known);
        throw InputError({}, "unexpected '" + shortened(stray.front()) + "'" +
                                 (nearest.empty() ? "; see --help" : nearest));
    }

    CLI::App app_{"Solves epidemic models and other ODE systems.", "episolve"};
    Arguments arguments_;
    std::map<const CLI::App*, Action> actions_;
};

} // namespace

int run_cli(int argc, char** argv, const HostHooks& hooks) {
    const Supervisor::Scope supervised(&watch_for_interrupts());
    name_plugins_that_crash();
    try {
        const int status = CommandLine(hooks).run(argc, argv);
        throw_if_interrupted();
        if (!std::cout.flush()) {
            throw std::runtime_error("cannot write to standard output");
        }
        return status;
    } catch (const Interrupted&) {
        die_of_interrupt();
    } catch (const InputError& error) {
        print_error(error);
        return status_bad_input;
    } catch (const std::bad_alloc&) {
        print_error("there is not enough memory");
    } catch (const std::exception& error) {
        print_error(error.what());
    }
    return status_failed;
}

} // namespace episolve
