"""`sumcor dashboard`, in a real browser."""

import http.client
import subprocess

import pytest
from support.browser import browser
from support.cluster import UNTIL_THE_LIMIT, own_host, wait_for
from support.commands import command, refused

HOSTILE = "<img src=x onerror=document.title=1>\"'&amp;"


@pytest.fixture
def address(cluster):
    line = command("dashboard", "--listen", f"{own_host()}:0", *cluster.start().flags)
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().split("/")[2]
        finally:
            server.terminate()


@pytest.mark.slow
def test_curves_move_lie_over_each_other_and_keep_text_as_text(cluster, views, address):
    ended = cluster.submit(
        *views,
        "-k",
        2,
        "--penalty",
        "l1:0.1",
        "--name",
        HOSTILE,
        "--label",
        f"{HOSTILE[:4]}={HOSTILE}",
    )
    cluster.jobs("watch", ended)
    running = cluster.submit(*views, "-k", 2, "--solver", "paper", *UNTIL_THE_LIMIT, 10**9)
    with browser() as page:

        def each(selector, what="textContent"):
            return page.execute_script(
                f"return [...document.querySelectorAll('{selector}')].map(x => x.{what})"
            )

        page.get(f"http://{address}/")
        curves = wait_for(lambda: each("polyline", "outerHTML"))
        wait_for(lambda: each("polyline", "outerHTML") != curves)
        assert sum(cell.startswith("worker") for cell in each("#servers td")) == 2
        assert HOSTILE in each("#ended td")

        each("#queue a:first-child", "textContent == 'add' && x.click()")
        wait_for(lambda: running in page.current_url and each("#ended a"))
        each("#ended a", "textContent == 'add' && x.click()")
        wait_for(
            lambda: any(x[:17] == HOSTILE[:17] and ended[:4] in x for x in each(".legend text"))
        )
        assert len(each("polyline")) == 2 * 5
        assert "succeeded: converged" in each(".events td")
        assert (page.title, each("img")) == ("sumcor dashboard", [])
        assert not [x for x in page.get_log("browser") if "favicon" not in x["message"]]

        cluster.coordinator.kill()
        wait_for(lambda: any("cannot reach" in text for text in each("#head .warning")))


def test_it_answers_only_reads_under_its_own_name(cluster, address):
    def status(method, host):
        connection = http.client.HTTPConnection(address)
        connection.request(method, "/", headers={"Host": host})
        return connection.getresponse().status

    port = address.split(":")[1]
    assert [status("GET", host) for host in (address, f"localhost:{port}")] == [200, 200]
    assert [status("GET", host) for host in (f"other.invalid:{port}", "", ":1")] == [403] * 3
    assert status("POST", address) == 405
    assert "beyond loopback" in refused("dashboard", "--listen", "0.0.0.0:0", *cluster.flags)
