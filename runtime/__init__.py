"""Run Tailshare bundles and turn measured bits into risk figures."""

from runtime.support.moved import keep_old_names

keep_old_names(
    {
        "runtime.arrays": "runtime.support.arrays",
        "runtime.cli": "runtime.support.cli",
        "runtime.console": "runtime.support.console",
        "runtime.files": "runtime.support.files",
        "runtime.records": "runtime.support.records",
        "runtime.bundle_files": "runtime.bundle.paths",
        "runtime.manifest": "runtime.bundle.manifest",
        "runtime.manifest_checks": "runtime.bundle.checks",
        "runtime.cluster": "runtime.run.cluster",
        "runtime.remote": "runtime.run.remote",
        "runtime.run_folder": "runtime.run.folder",
        "runtime.reference_file": "runtime.report.reference_file",
        "runtime.report.wording": "runtime.support.wording",
        "runtime.decode.law": "runtime.laws.grid",
        "runtime.decode.amplitude": "runtime.laws.amplitude",
    }
)
