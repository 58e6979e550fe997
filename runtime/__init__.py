"""Run Tailshare bundles and turn measured bits into risk figures."""
