"""Opens a page in Chromium, with no network."""

import html
import re
import subprocess


def fields_seen(probe, profile):
    """What the script of the page `probe` leaves in its body, split at each bar."""
    command = ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--no-first-run"]
    command += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command += ["--allow-file-access-from-files", f"--user-data-dir={profile}"]
    command += ["--dump-dom", probe.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout
    return html.unescape(re.search("(?s)<body>(.*)</body>", dom)[1]).split("|")
