// Every file of routes is declared and called here.
#include "daemon/http/router.h"

namespace cellbench {

void add_account_routes(Api& api);
void add_alert_routes(Api& api);
void add_archive_routes(Api& api);
void add_cell_routes(Api& api);
void add_editor_routes(Api& api);
void add_file_routes(Api& api);
void add_health_routes(Api& api);
void add_learning_routes(Api& api);
void add_library_routes(Api& api);
void add_live_route(Api& api);
void add_profile_routes(Api& api);
void add_plot_routes(Api& api);
void add_rack_routes(Api& api);
void add_report_routes(Api& api);
void add_result_routes(Api& api);
void add_run_routes(Api& api);
void add_session_routes(Api& api);
void add_start_routes(Api& api);

void add_all_routes(Api& api) {
  add_account_routes(api);
  add_alert_routes(api);
  add_archive_routes(api);
  add_cell_routes(api);
  add_editor_routes(api);
  add_file_routes(api);
  add_health_routes(api);
  add_learning_routes(api);
  add_library_routes(api);
  add_live_route(api);
  add_profile_routes(api);
  add_plot_routes(api);
  add_rack_routes(api);
  add_report_routes(api);
  add_result_routes(api);
  add_run_routes(api);
  add_session_routes(api);
  add_start_routes(api);
}

}  // namespace cellbench
